//! Takes one sample of a renderer's speed.

use std::time::Instant;

use glam::UVec2;
use zlab_renderer::{FrameStats, GpuScene, Renderer, Settings, Timing};
use zlab_scenes::Camera;

use crate::error::Result;
use crate::timing::{SAMPLE_MS, frames_to_fill, median};

/// Keeping the pipeline full takes a frame before a sample and one after it.
const PIPELINE_FRAMES: usize = 2;

/// A race of a minute has about 500 samples, and can afford those extra frames if each takes less than this.
const AFFORDABLE_MS: f64 = 40.0;

/// A frame that takes this long dwarfs building its pipelines, and is not rendered again just to time it.
const SLOW_FRAME_MS: f64 = 400.0;

/// The times of a typical frame among those that were rendered in a row.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub frame_ms: f64,
    pub cpu_ms: f64,
    /// `None` on a device without timestamps.
    pub device_ms: Option<f64>,
}

impl Sample {
    /// The sample of some work that has only a wall time.
    pub fn of_wall_time(ms: f64) -> Self {
        Self { frame_ms: ms, cpu_ms: ms, device_ms: None }
    }

    pub fn typical_of(frames: &[FrameStats]) -> Self {
        Self {
            frame_ms: median(frames.iter().filter_map(|frame| frame.frame_ms)).unwrap_or(f64::NAN),
            cpu_ms: median(frames.iter().map(|frame| frame.cpu_ms)).unwrap_or(f64::NAN),
            device_ms: median(frames.iter().filter_map(|frame| frame.device_ms)),
        }
    }
}

/// Renders `cameras` in order, after `lead_in`, and returns the figures of those frames alone.
///
/// With [`Timing::Frame`] the pipeline is kept full on both sides of them, so each has a `frame_ms`.
pub fn play(
    renderer: &mut Renderer,
    settings: &Settings,
    timing: Timing,
    lead_in: usize,
    cameras: &[Camera],
    on_frame: &mut dyn FnMut(),
) -> Result<Vec<FrameStats>> {
    let Some(first) = cameras.first() else { return Ok(Vec::new()) };
    let last = &cameras[cameras.len() - 1];
    let keeps_full = timing == Timing::Frame;
    let lead_in = lead_in.max(keeps_full.into());
    renderer.finish()?;
    renderer.prepare_oracle(cameras, settings)?;
    let mut frames = Vec::new();
    for camera in std::iter::repeat_n(first, lead_in).chain(cameras) {
        frames.extend(renderer.render(camera, settings, timing)?);
        on_frame();
    }
    while keeps_full && frames.len() < lead_in + cameras.len() {
        frames.extend(renderer.render(last, settings, timing)?);
    }
    frames.extend(renderer.finish()?);
    Ok(frames.drain(lead_in..lead_in + cameras.len()).collect())
}

/// Renders one frame with nothing to overlap it. Its `frame_ms` runs from the start of its recording to its end.
pub fn play_alone(renderer: &mut Renderer, settings: &Settings, camera: &Camera) -> Result<FrameStats> {
    renderer.finish()?;
    renderer.prepare_oracle(&[*camera], settings)?;
    let began = Instant::now();
    let ended = renderer.render(camera, settings, Timing::Frame)?;
    let mut frame = ended.into_iter().chain(renderer.finish()?).last().unwrap_or_default();
    frame.frame_ms = Some(began.elapsed().as_secs_f64() * 1e3);
    Ok(frame)
}

/// Some settings with a renderer of their own, ready to be timed.
pub struct Sampler {
    pub renderer: Renderer,
    pub settings: Settings,
    pub camera: Camera,
    /// The time of a settled frame, roughly.
    pub frame_ms: f64,
    /// The latest frame.
    pub last: FrameStats,
}

impl Sampler {
    /// Builds the pipelines and settles the culling, in as few frames as will do.
    pub fn settled(scene: &GpuScene, size: UVec2, settings: &Settings, camera: Camera) -> Result<Self> {
        let mut renderer = Renderer::new(scene, size)?;
        // The first frame is a camera cut, which draws everything unless it finds its occluders as it goes.
        let mut last = play_alone(&mut renderer, &settings.with("waves=6")?, &camera)?;
        for _ in 0..settings.settling_frames() {
            last = play_alone(&mut renderer, settings, &camera)?;
        }
        Self::after(renderer, settings, camera, last)
    }

    /// Takes over a renderer that is ready. `last` is a frame like those that it will draw.
    pub fn after(
        mut renderer: Renderer,
        settings: &Settings,
        camera: Camera,
        mut last: FrameStats,
    ) -> Result<Self> {
        let mut frame_ms = last.device_ms.or(last.frame_ms).unwrap_or(0.0);
        if frame_ms < SLOW_FRAME_MS {
            last = play_alone(&mut renderer, settings, &camera)?;
            frame_ms = last.frame_ms.unwrap_or(frame_ms);
        }
        Ok(Self { renderer, settings: settings.clone(), camera, frame_ms, last })
    }

    /// Whether a race against this one keeps the pipeline full, or else times each frame alone. A CPU device gains
    /// little from a full pipeline, so there only frames that are too quick to time alone get one.
    pub fn wants_full_pipeline(&self, is_cpu_device: bool) -> bool {
        self.frame_ms < if is_cpu_device { SAMPLE_MS / 4.0 } else { AFFORDABLE_MS }
    }

    /// How long a sample takes.
    pub fn seconds(&self, is_pipelined: bool) -> f64 {
        let padding = if is_pipelined { PIPELINE_FRAMES } else { 0 };
        (frames_to_fill(SAMPLE_MS, self.frame_ms) + padding) as f64 * self.frame_ms / 1e3
    }

    /// Times enough frames to outlast the timer's step.
    pub fn sample(&mut self, is_pipelined: bool) -> Result<Sample> {
        self.sample_of(&vec![self.camera; frames_to_fill(SAMPLE_MS, self.frame_ms)], is_pipelined)
    }

    pub fn sample_of(&mut self, cameras: &[Camera], is_pipelined: bool) -> Result<Sample> {
        let Self { renderer, settings, .. } = self;
        let mut frames = match is_pipelined {
            true => play(renderer, settings, Timing::Frame, 0, cameras, &mut || {})?,
            false => {
                cameras.iter().map(|camera| play_alone(renderer, settings, camera)).collect::<Result<_>>()?
            }
        };
        let sample = Sample::typical_of(&frames);
        self.last = frames.pop().unwrap_or_default();
        Ok(sample)
    }
}
