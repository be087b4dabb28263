//! What the explorer shows and measures, apart from any window.

mod acting;
mod inquiring;
mod rendering;
mod sharing;
mod teaching;

use std::path::PathBuf;
use std::time::Instant;

use glam::UVec2;
use serde::Serialize;
use zlab_renderer::{Counters, CullReason, GpuOptions, GpuScene, Renderer, Settings};
use zlab_scenes::{Aabb, Camera};
use zlab_tools::capture::{SceneSummary, Viewpoint};
use zlab_tools::diagnose::Verdict;
use zlab_tools::lab::Lab;
use zlab_tools::script::Setup;

use self::inquiring::Inquiries;
use self::sharing::Recording;
use super::flight::Flight;
use super::history::History;
use super::lesson::{Lesson, Progress};
use super::opening::Opening;
use super::playback::Playback;
use super::shader_watch::ShaderWatch;
use crate::failure::Result;

pub struct Start {
    /// How the scene's device was opened.
    pub device: GpuOptions,
    pub shaders: Option<PathBuf>,
    pub source: PathBuf,
    pub scene: GpuScene,
    pub settings: Settings,
    pub camera: Camera,
    /// The lab to show, if any. `scene` must be that lab's scene.
    pub lab: Option<(Lab, Setup)>,
}

pub struct Workbench {
    pub(super) source: PathBuf,
    pub(super) scene: GpuScene,
    pub(super) bounds: Aabb,
    pub(super) settings: Settings,
    pub(super) flight: Flight,
    pub(super) playback: Playback,
    pub(super) history: History,
    pub(super) renderer: Renderer,
    /// This number goes up whenever the renderer's picture becomes another image, which egui must then register.
    pub(super) picture_number: u64,
    pub(super) shows_removed: bool,
    pub(super) selection: Option<Selection>,
    pub(super) inquiries: Inquiries,
    pub(super) lesson: Option<Lesson>,
    pub(super) opening: Option<Opening>,
    pub(super) recording: Option<Recording>,
    pub(super) shaders: Option<ShaderWatch>,
    pub(super) notice: Option<Notice>,
    device: GpuOptions,
    /// What the last frame showed.
    shown: Shown,
    /// The number of frames before the last that showed the same.
    still_frames: u64,
    frames: u64,
}

/// Everything that decides a frame's picture. The view is still while this stays the same.
#[derive(PartialEq)]
struct Shown {
    settings: Settings,
    camera: Camera,
    size: UVec2,
}

#[derive(Clone, Serialize)]
pub struct Selection {
    pub object: usize,
    pub name: String,
    pub triangles: usize,
    /// Which test culled the object or its triangles. It is known only while the view is still or culling is
    /// frozen.
    #[serde(rename = "fate")]
    pub cull_reason: Option<CullReason>,
}

pub struct Notice {
    pub text: String,
    /// An error stays until it is dismissed.
    pub is_error: bool,
    pub since: Instant,
}

/// What `--json` prints when the window closes.
#[derive(Serialize)]
pub struct State {
    format: u32,
    frames: u64,
    scene: SceneSummary,
    size: [u32; 2],
    camera: Viewpoint,
    /// The camera that culling is frozen at.
    frozen: Option<Viewpoint>,
    selection: Option<Selection>,
    settings: Settings,
    counters: Counters,
    /// The verdict of a diagnosis that is still shown.
    verdict: Option<Verdict>,
    lab: Option<Progress>,
    /// The error that is shown.
    error: Option<String>,
}

impl Workbench {
    pub fn new(
        Start { device, shaders, source, scene, settings, camera, lab }: Start,
        size: UVec2,
    ) -> Result<Self> {
        let mut bench = Self {
            lesson: lab.map(|(lab, setup)| Lesson::new(lab, setup, device.clone())),
            flight: Flight::new(camera.with_moment(None), scene.source()),
            playback: Playback::paused_at(camera.moment),
            history: History::default(),
            renderer: Renderer::for_window(&scene, size)?,
            picture_number: 0,
            shows_removed: true,
            selection: None,
            inquiries: Inquiries::new(),
            opening: None,
            recording: None,
            shaders: shaders.map(ShaderWatch::new).transpose()?,
            notice: None,
            shown: Shown { settings: settings.clone(), camera, size },
            still_frames: 0,
            frames: 0,
            bounds: scene.source().bounds(),
            device,
            source,
            scene,
            settings,
        };
        bench.go_to_step(0)?;
        Ok(bench)
    }

    /// The view, at the moment that is shown.
    pub(super) fn camera(&self) -> Camera {
        self.flight.camera.with_moment(self.playback.moment)
    }

    pub(super) fn tell(&mut self, text: impl ToString, is_error: bool) {
        self.notice = Some(Notice { text: text.to_string(), is_error, since: Instant::now() });
    }

    pub fn state(&self) -> State {
        let notice = self.notice.as_ref().filter(|notice| notice.is_error).map(|notice| notice.text.clone());
        State {
            format: 1,
            frames: self.frames,
            scene: SceneSummary::of(self.scene.source()),
            size: self.renderer.size().into(),
            camera: Viewpoint::of(&self.camera()),
            frozen: self.renderer.frozen().map(|frozen| Viewpoint::of(&frozen.camera())),
            selection: self.selection.clone(),
            settings: self.settings.clone(),
            counters: self.history.counters.clone(),
            verdict: self.inquiries.diagnosis.result().map(|found| found.examination.verdict),
            lab: self.lesson.as_ref().map(Lesson::progress),
            error: self.shaders.as_ref().and_then(|watch| watch.error.clone()).or(notice),
        }
    }
}
