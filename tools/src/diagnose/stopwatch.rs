//! What a diagnosis asks of a device. Tests put simulated devices behind it.

use zlab_renderer::Settings;

use crate::error::Result;
use crate::image_error::ImageError;
use crate::race::Timer;

/// One way to draw the view. Equal trials may share a renderer.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Trial {
    pub settings: Settings,
    /// Whether it draws what culling chose for the first trial of its race, and does not cull.
    pub is_frozen: bool,
    /// The control repeats the first trial on a renderer of its own, since where memory lies can matter too.
    pub is_control: bool,
}

impl Trial {
    pub fn culled(settings: &Settings) -> Self {
        Self { settings: settings.effective(), is_frozen: false, is_control: false }
    }

    pub fn frozen(settings: &Settings) -> Self {
        Self { is_frozen: true, ..Self::culled(settings) }
    }
}

/// What the counters and the stage timestamps say of one frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct Workload {
    pub frame_ms: f64,
    pub draw_calls: u64,
    /// The draws that the device walks for indirect calls.
    pub draw_slots: u64,
    pub triangles: u64,
    /// The most of the frame that choosing what to draw can take, by the CPU's clock and the timestamps.
    pub culling_share: f64,
    /// The most that drawing can take, by the same. Shadows count towards neither.
    pub drawing_share: f64,
    /// Whether any object's material has a texture.
    pub is_textured: bool,
    /// Whether any object's material takes light.
    pub is_lit: bool,
}

/// The exact count of one frame's fragments.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fragments {
    pub shaded: f64,
    /// Fragments shaded for each pixel that shows a surface.
    pub overdraw: f64,
}

/// The entrants of its timer are the trials of the latest race.
pub(super) trait Stopwatch: Timer {
    /// Whether `rasterizer=off` takes away the rasteriser and nothing else.
    fn can_isolate_rasterizer(&self) -> bool;

    /// Why the device cannot draw with these settings, if it cannot.
    fn refusal(&self, settings: &Settings) -> Option<String>;

    fn allows(&self, settings: &Settings) -> bool {
        self.refusal(settings).is_none()
    }

    fn workload(&mut self, settings: &Settings) -> Result<Workload>;

    /// Counts the fragments of the starting settings, which takes as long as two or three frames.
    fn fragments(&mut self) -> Result<Fragments>;

    /// Starts a race. `purpose` is for the user to read.
    fn enter(&mut self, purpose: &str, trials: &[Trial]);

    /// The triangles that a trial drew in its latest frame.
    fn triangles_drawn(&mut self, trial: usize) -> Result<u64>;

    /// How far a trial's picture is from the first trial's.
    fn image_error(&mut self, trial: usize) -> Result<ImageError>;

    /// Tells the user of something that has just been settled.
    fn announce(&mut self, finding: &str) -> Result<()>;
}
