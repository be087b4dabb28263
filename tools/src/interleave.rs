//! Times several variants in turn, so that whatever else the machine is doing falls on all alike.
//!
//! These are the parts for a race of your own. Fix its number of rounds beforehand: an interval is not at 99% if the
//! race stopped because of what it showed.

use glam::UVec2;
use zlab_renderer::{FrameStats, GpuScene, Renderer, Settings, Timing};
use zlab_scenes::Camera;

use crate::error::Result;
use crate::race::{Sample, play, play_alone};
use crate::timing::{SAMPLE_MS, frames_to_fill, warm_up};

/// The number of frames that occlusion culling takes to settle on a still view. Query groups are the slowest.
pub const SETTLING_FRAMES: usize = 5;

/// Settings under test, with a renderer of their own and a sample for each round so far.
#[non_exhaustive]
pub struct Variant {
    /// The settings under test.
    pub settings: Settings,
    /// The variant's own renderer, so that its frame history is not mixed with another's.
    pub renderer: Renderer,
    /// The wall time of a frame, with one sample for each round.
    pub frame_ms: Vec<f64>,
    /// The same samples by the device's clock. It is empty if the device has no timestamps.
    pub device_ms: Vec<f64>,
    /// The times and counters of the last frame that was timed.
    pub last: FrameStats,
    /// How many frames of a still view last long enough to be a sample.
    frames_in_sample: usize,
}

impl Variant {
    /// Renders until its pipelines are built, and its culling and its frame times have settled on `camera`.
    pub fn new(scene: &GpuScene, size: UVec2, settings: Settings, camera: &Camera) -> Result<Self> {
        let mut renderer = Renderer::new(scene, size)?;
        let warmed = warm_up(&mut renderer, scene.gpu().info(), &settings, camera, SETTLING_FRAMES)?;
        Ok(Self {
            settings,
            renderer,
            frame_ms: Vec::new(),
            device_ms: Vec::new(),
            last: warmed.last,
            frames_in_sample: frames_to_fill(SAMPLE_MS, warmed.frame_ms),
        })
    }

    /// Adds one sample: the median time of `cameras`, rendered in a row. A still view whose frames are too quick
    /// for the timer is rendered more often.
    pub fn sample(&mut self, cameras: &[Camera]) -> Result<()> {
        let mut cameras = cameras.to_vec();
        if let Some(&still) = cameras.first().filter(|first| cameras.iter().all(|camera| camera == *first)) {
            cameras.resize(cameras.len().max(self.frames_in_sample), still);
        }
        let frames = play(&mut self.renderer, &self.settings, Timing::Frame, 0, &cameras, &mut || {})?;
        self.add(frames);
        Ok(())
    }

    fn add(&mut self, mut frames: Vec<FrameStats>) {
        let sample = Sample::typical_of(&frames);
        self.frame_ms.extend(Some(sample.frame_ms).filter(|ms| ms.is_finite()));
        self.device_ms.extend(sample.device_ms);
        self.last = frames.pop().unwrap_or_default();
    }

    /// Adds one sample: a new renderer's first frame, from start to end, with nothing to overlap it.
    pub fn sample_first(&mut self, scene: &GpuScene, camera: &Camera) -> Result<()> {
        self.renderer = Renderer::new(scene, self.renderer.size())?;
        self.sample_alone(camera)
    }

    /// Adds one sample: the frame that cuts from one camera to another, with nothing to overlap it.
    pub fn sample_after(&mut self, before: &Camera, camera: &Camera) -> Result<()> {
        play(&mut self.renderer, &self.settings, Timing::Stages, 1, &[*before], &mut || {})?;
        self.sample_alone(camera)
    }

    /// Adds one sample: the next frame, from start to end, with nothing to overlap it.
    pub fn sample_alone(&mut self, camera: &Camera) -> Result<()> {
        let frame = play_alone(&mut self.renderer, &self.settings, camera)?;
        self.add(vec![frame]);
        Ok(())
    }
}

/// Samples every variant once. The order is shuffled, so that none always follows the same neighbour.
pub fn round(variants: &mut [Variant], cameras: &[Camera]) -> Result<()> {
    let mut order: Vec<&mut Variant> = variants.iter_mut().collect();
    let rounds_done = order.first().map_or(0, |variant| variant.frame_ms.len());
    fastrand::Rng::with_seed(rounds_done as u64).shuffle(&mut order);
    order.into_iter().try_for_each(|variant| variant.sample(cameras))
}
