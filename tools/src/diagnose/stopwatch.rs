//! What a diagnosis asks of a device. Tests put simulated devices behind it.

use zlab_renderer::Settings;

use crate::error::Result;
use crate::image_error::ImageError;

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

/// The times of a typical frame among those that were rendered in a row.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub frame_ms: f64,
    pub cpu_ms: f64,
    /// `None` on a device without timestamps.
    pub device_ms: Option<f64>,
}

/// What the counters and the stage timestamps say of one frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct Workload {
    pub frame_ms: f64,
    pub draw_calls: u64,
    pub triangles: u64,
    /// The most of the frame that choosing what to draw can take, by the CPU's clock and the timestamps.
    pub culling_share: f64,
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

pub(super) trait Stopwatch {
    /// Whether the device is the CPU, where the costs of all stages add up.
    fn is_cpu(&self) -> bool;

    /// Whether `rasterizer=off` takes away the rasteriser and nothing else.
    fn can_isolate_rasterizer(&self) -> bool;

    /// Why the device cannot draw with these settings, if it cannot.
    fn refusal(&self, settings: &Settings) -> Option<String>;

    fn allows(&self, settings: &Settings) -> bool {
        self.refusal(settings).is_none()
    }

    /// The seconds since the diagnosis began.
    fn elapsed(&self) -> f64;

    fn workload(&mut self, settings: &Settings) -> Result<Workload>;

    /// Counts the fragments of the starting settings, which takes as long as two or three frames.
    fn fragments(&mut self) -> Result<Fragments>;

    /// Starts a race. `purpose` is for the user to read.
    fn enter(&mut self, purpose: &str, trials: &[Trial]);

    /// Builds a trial's pipelines and settles its culling. Returns the seconds that a sample of it takes.
    fn prepare(&mut self, trial: usize) -> Result<f64>;

    fn time(&mut self, trial: usize) -> Result<Sample>;

    /// How far a trial's picture is from the first trial's.
    fn image_error(&mut self, trial: usize) -> Result<ImageError>;

    /// Tells the user of something that has just been settled.
    fn announce(&mut self, finding: &str) -> Result<()>;
}
