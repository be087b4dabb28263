//! What every measurement needs on a fast device: a warm-up by time, samples that outlast the timer's step, and
//! knowing whether the CPU or the device sets the pace.

use std::fmt;
use std::time::Instant;

use serde::{Deserialize, Serialize};
use zlab_renderer::{DeviceInfo, FrameStats, Renderer, Settings, Timing};
use zlab_scenes::Camera;

use crate::error::Result;
use crate::statistics::{SMALLEST_EFFECT, Summary};

/// A sample lasts at least this long, which averages out the timer's step and the scheduler's time slices.
pub(crate) const SAMPLE_MS: f64 = 20.0;

/// This limit bounds the memory that a sample's figures take, however quick the frames are.
const MAX_FRAMES_IN_SAMPLE: f64 = 500.0;

/// A GPU's clocks rise over hundreds of milliseconds, and may stand still between steps.
const MIN_GPU_WARM_UP_MS: f64 = 300.0;

/// Frame times that still fall after this long are taken as they are.
const MAX_WARM_UP_MS: f64 = 4000.0;

/// Which processor sets the pace of the frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum LimitedBy {
    /// The device waits for the CPU to record frames.
    Cpu,
    /// The CPU waits for the device to draw them.
    Device,
    /// The device is the CPU, so the two share the same cores.
    Shared,
}

impl LimitedBy {
    /// Decides from the typical times of one frame. `device_ms` is `None` on a device without timestamps.
    pub fn of(device: &DeviceInfo, frame_ms: f64, cpu_ms: f64, device_ms: Option<f64>) -> Self {
        if device.is_cpu() { Self::Shared } else { Self::on_gpu(frame_ms, cpu_ms, device_ms) }
    }

    pub(crate) fn on_gpu(frame_ms: f64, cpu_ms: f64, device_ms: Option<f64>) -> Self {
        let is_cpu = match device_ms {
            // The device's idle time is the CPU's doing too, though `cpu_ms` leaves out the driver's threads.
            Some(device_ms) => cpu_ms.max(frame_ms - device_ms) > device_ms,
            // A CPU that hardly waits is not being held up.
            None => cpu_ms > 0.8 * frame_ms,
        };
        if is_cpu { Self::Cpu } else { Self::Device }
    }

    /// Decides from the median times of some frames. Returns `None` if none of them has a frame time.
    pub fn of_frames(device: &DeviceInfo, frames: &[FrameStats]) -> Option<Self> {
        let frame_ms = median(frames.iter().filter_map(|frame| frame.frame_ms))?;
        let cpu_ms = median(frames.iter().map(|frame| frame.cpu_ms))?;
        Some(Self::of(device, frame_ms, cpu_ms, median(frames.iter().filter_map(|frame| frame.device_ms))))
    }
}

impl fmt::Display for LimitedBy {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::Cpu => "The CPU limits the frame, so device time shows what frame time cannot.",
            Self::Device => "The device limits the frame.",
            Self::Shared => "The device is the CPU, so their costs add up.",
        })
    }
}

pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    Summary::of(values).map(|summary| summary.median)
}

/// How many frames of this length it takes to last `span_ms`.
pub(crate) fn frames_to_fill(span_ms: f64, frame_ms: f64) -> usize {
    (span_ms / frame_ms).ceil().clamp(1.0, MAX_FRAMES_IN_SAMPLE).max(1.0) as usize
}

/// Watches frame times until they stop falling.
pub(crate) struct WarmUp {
    min_ms: f64,
    times: Vec<f64>,
    /// The time of the next check. Each check sorts the times, so they are made ever more rarely.
    next_check_ms: f64,
}

impl WarmUp {
    pub fn new(is_cpu_device: bool) -> Self {
        let min_ms = if is_cpu_device { 0.0 } else { MIN_GPU_WARM_UP_MS };
        Self { min_ms, times: Vec::new(), next_check_ms: min_ms }
    }

    /// Takes one more frame's time, and the time since the warm-up began. True once the last third of the
    /// frames is no faster than the middle third.
    pub fn is_done_after(&mut self, frame_ms: f64, elapsed_ms: f64) -> bool {
        self.times.push(frame_ms);
        let third = self.times.len() / 3;
        if third == 0 || elapsed_ms < self.next_check_ms {
            return elapsed_ms >= MAX_WARM_UP_MS;
        }
        self.next_check_ms = self.min_ms.max(1.2 * elapsed_ms);
        let thirds =
            Vec::from_iter(self.times.rchunks(third).take(2).filter_map(|it| median(it.iter().copied())));
        thirds[0] >= thirds[1] * (1.0 - SMALLEST_EFFECT) || elapsed_ms >= MAX_WARM_UP_MS
    }
}

/// What a warm-up took, and what it found.
pub(crate) struct Warmed {
    pub frames: usize,
    /// The wall time of a warm frame.
    pub frame_ms: f64,
    pub last: FrameStats,
}

/// Renders at least `min_frames` from `camera`, and goes on until their times settle. Leaves none in flight.
pub(crate) fn warm_up(
    renderer: &mut Renderer,
    device: &DeviceInfo,
    settings: &Settings,
    camera: &Camera,
    min_frames: usize,
) -> Result<Warmed> {
    // The first frame builds pipelines, in which time the device is idle.
    renderer.render(camera, settings, Timing::Frame)?;
    let began = Instant::now();
    let mut warm_up = WarmUp::new(device.is_cpu());
    let mut wall_times = Vec::new();
    let mut frames = 1;
    let mut is_done = false;
    while !is_done || frames < min_frames {
        frames += 1;
        for frame in renderer.render(camera, settings, Timing::Frame)? {
            let Some(frame_ms) = frame.frame_ms else { continue };
            wall_times.push(frame_ms);
            let elapsed_ms = began.elapsed().as_secs_f64() * 1e3;
            is_done = is_done || warm_up.is_done_after(frame.device_ms.unwrap_or(frame_ms), elapsed_ms);
        }
    }
    let last = renderer.finish()?.pop().unwrap_or_default();
    Ok(Warmed {
        frames,
        last,
        frame_ms: median(wall_times.split_off(wall_times.len() / 2)).unwrap_or(SAMPLE_MS),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// When the warm-up ends, if frames take `frame_ms` at a given time.
    fn warm_up_ms(is_cpu_device: bool, frame_ms: impl Fn(f64) -> f64) -> f64 {
        let mut warm_up = WarmUp::new(is_cpu_device);
        let mut elapsed_ms = 0.0;
        loop {
            let ms = frame_ms(elapsed_ms);
            elapsed_ms += ms;
            if warm_up.is_done_after(ms, elapsed_ms) {
                return elapsed_ms;
            }
        }
    }

    #[test]
    fn a_warm_up_outlasts_rising_clocks_and_no_more() {
        let ramp = warm_up_ms(false, |now| 0.2 / (0.4 + 0.6 * (now / 1000.0).min(1.0)));
        assert!((1000.0..3000.0).contains(&ramp), "{ramp}");
        assert!((300.0..310.0).contains(&warm_up_ms(false, |_| 0.2)));
        assert_eq!(warm_up_ms(true, |_| 10.0), 30.0);
        assert_eq!(warm_up_ms(true, |_| 3000.0), 6000.0);
        assert!(warm_up_ms(false, |now| 1e4 / (now + 1e3)) < 1.21 * MAX_WARM_UP_MS);
    }

    #[test]
    fn the_processor_that_the_other_waits_for_limits_the_frame() {
        assert_eq!(LimitedBy::on_gpu(1.0, 0.95, Some(0.2)), LimitedBy::Cpu);
        assert_eq!(LimitedBy::on_gpu(1.0, 0.1, Some(0.2)), LimitedBy::Cpu);
        assert_eq!(LimitedBy::on_gpu(5.0, 1.0, Some(4.9)), LimitedBy::Device);
        assert_eq!(
            [0.95, 0.3].map(|cpu| LimitedBy::on_gpu(1.0, cpu, None)),
            [LimitedBy::Cpu, LimitedBy::Device]
        );
    }

    #[test]
    fn quick_frames_are_sampled_many_at_a_time() {
        assert_eq!([0.2, 15.0, 3000.0, 0.0].map(|ms| frames_to_fill(SAMPLE_MS, ms)), [100, 2, 1, 500]);
    }
}
