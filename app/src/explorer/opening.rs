//! Reads and prepares a scene on another thread.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread::JoinHandle;

use zlab_renderer::{DeviceInfo, PreparedScene, Settings};
use zlab_scenes::{Camera, ImportOptions};

use super::flight::first_view;
use crate::failure::{Failure, Result};

/// A scene that is being opened. If this is dropped, the thread runs to its end and the result is discarded.
pub struct Opening {
    pub source: PathBuf,
    /// The percentage of the meshes that are prepared. It stays at 0 while the file is read.
    percent: Arc<AtomicUsize>,
    thread: JoinHandle<Result<Opened>>,
}

pub struct Opened {
    pub scene: PreparedScene,
    pub settings: Settings,
    pub camera: Camera,
    pub warnings: Vec<String>,
}

impl Opening {
    /// Starts opening `source`. The scene's own settings are laid over `settings`.
    pub fn start(source: PathBuf, as_is: bool, settings: Settings, device: DeviceInfo) -> Self {
        let percent = Arc::new(AtomicUsize::new(0));
        let path = source.clone();
        let progress = percent.clone();
        let thread = std::thread::spawn(move || {
            let mut options = ImportOptions::default();
            options.as_is = as_is;
            let scene = options.open(path).map_err(zlab_tools::Error::from)?;
            let (settings, left_out) = settings.for_scene(&scene, &device);
            let warnings =
                scene.warnings.iter().cloned().chain(left_out.iter().map(ToString::to_string)).collect();
            let report =
                |done: usize, total: usize| progress.store(100 * done / total.max(1), Ordering::Relaxed);
            let camera = first_view(&scene);
            Ok(Opened { scene: PreparedScene::new(scene, &settings, &report)?, settings, camera, warnings })
        });
        Self { source, percent, thread }
    }

    pub fn progress(&self) -> f32 {
        self.percent.load(Ordering::Relaxed) as f32 / 100.0
    }

    pub fn is_done(&self) -> bool {
        self.thread.is_finished()
    }

    pub fn finish(self) -> Result<(PathBuf, Opened)> {
        let opened =
            self.thread.join().unwrap_or_else(|_| Err(Failure::Input("loading ended unexpectedly".into())));
        Ok((self.source, opened?))
    }
}
