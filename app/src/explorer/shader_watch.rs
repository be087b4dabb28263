//! Recompiles the user's shaders when they are saved.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use zlab_renderer::{Gpu, Shaders};

use crate::failure::Result;

/// The folder is polled this often. A few dozen small files are cheap to read, and need no file watcher.
const PERIOD: Duration = Duration::from_millis(300);

pub struct ShaderWatch {
    pub folder: PathBuf,
    /// The latest error, with its file and line. It stays until the files are mended.
    pub error: Option<String>,
    seen: Shaders,
    /// The last shaders that drew a frame.
    good: Shaders,
    looked: Option<Instant>,
}

impl ShaderWatch {
    /// A folder that is new or empty gets the built-in files, to start from.
    pub fn new(folder: PathBuf) -> Result<Self> {
        if !folder.read_dir().is_ok_and(|mut entries| entries.next().is_some()) {
            Shaders::built_in().try_for_each(|(name, text)| {
                zlab_tools::files::write_bytes(&folder.join(name), text.as_bytes())
            })?;
        }
        Ok(Self { folder, error: None, seen: Shaders::default(), good: Shaders::default(), looked: None })
    }

    /// Recompiles the shaders if their files have changed. Returns true if new ones are now in use.
    pub fn poll(&mut self, gpu: &Gpu) -> bool {
        if self.looked.is_some_and(|looked| looked.elapsed() < PERIOD) {
            return false;
        }
        self.looked = Some(Instant::now());
        // An editor may have a file away for a moment as it saves.
        let Some(shaders) = Shaders::read(&self.folder).ok().filter(|shaders| *shaders != self.seen) else {
            return false;
        };
        self.error = gpu.use_shaders(&shaders).err().map(|error| error.to_string());
        self.seen = shaders;
        self.error.is_none()
    }

    pub fn note_success(&mut self, gpu: &Gpu) {
        self.good = gpu.shaders();
    }

    /// Recovers from a frame that failed on a shader, by going back to the last good shaders, or from those to the
    /// built-in ones. Returns false if there is nothing to go back to.
    pub fn retreat(&mut self, gpu: &Gpu, error: String) -> bool {
        let failed = gpu.shaders();
        if failed == self.good {
            self.good = Shaders::default();
        }
        self.error = Some(error);
        failed != self.good && gpu.use_shaders(&self.good).is_ok()
    }
}
