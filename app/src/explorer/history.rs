//! The recent figures that the HUD shows.

use std::collections::VecDeque;

use zlab_renderer::{Counters, CullingTable, FrameStats, Settings};
use zlab_tools::bandwidth::Bandwidth;
use zlab_tools::statistics::Interval;

pub const PLOTTED_FRAMES: usize = 60;
const SUMMARISED_FRAMES: usize = 30;
const SUMMARISED_STAGE_FRAMES: usize = 12;

pub const HUD_STAGE: &str = "HUD";

#[derive(Default)]
pub struct History {
    /// Device time by stage, oldest first. It runs on across changes of setting, so that they show as steps.
    pub plotted: VecDeque<Vec<(&'static str, f64)>>,
    /// Every stage seen so far. A stage's place here is its colour, so colours stay put.
    pub stage_names: Vec<&'static str>,
    pub now: Samples,
    pub pinned: Option<Baseline>,
    pub counters: Counters,
    /// The figures from counting fragments, which are known only while the view is still.
    pub fragment_counts: Option<FragmentFigures>,
    /// The objects and triangles that own a pixel.
    pub floor: Option<[u64; 2]>,
    /// The latest cost of the window's own drawing.
    pub hud: HudTime,
    /// Whether the window waits for the display's refresh, which then counts as its frame time.
    pub is_capped: bool,
}

/// The figures that the user pinned, to compare later frames with.
pub struct Baseline {
    pub settings: Settings,
    pub samples: Samples,
}

/// What the HUD shows of a frame whose fragments were counted.
pub struct FragmentFigures {
    pub bandwidth: Bandwidth,
    pub culling: Vec<CullingTable>,
}

/// What drawing the HUD cost in one frame.
#[derive(Default)]
pub struct HudTime {
    pub cpu_ms: f64,
    /// This is `None` on a device without timestamps.
    pub device_ms: Option<f64>,
}

/// Recent times in milliseconds, all taken under one set of settings, with the oldest first.
#[derive(Clone, Default)]
pub struct Samples {
    /// Wall time, with the window's own drawing and its wait for the display.
    pub window: Vec<f64>,
    pub cpu: Vec<f64>,
    /// The scene's time on the device, in frames that are not split into stages.
    pub device: Vec<f64>,
    pub stages: Vec<StageSamples>,
    pub triangles: u64,
}

#[derive(Clone)]
pub struct StageSamples {
    pub name: &'static str,
    pub cpu: Vec<f64>,
    pub device: Vec<f64>,
}

impl History {
    pub fn extend(&mut self, frames: Vec<FrameStats>) {
        for frame in frames {
            self.now.triangles = frame.counters.triangles_drawn;
            self.counters = frame.counters;
            if frame.stages.is_empty() {
                frame.frame_ms.inspect(|&ms| push(&mut self.now.window, ms, SUMMARISED_FRAMES));
                frame.device_ms.inspect(|&ms| push(&mut self.now.device, ms, SUMMARISED_FRAMES));
                push(&mut self.now.cpu, frame.cpu_ms, SUMMARISED_FRAMES);
            } else {
                let stages = frame.stages.iter().map(|stage| (stage.name, stage.cpu_ms, stage.device_ms));
                self.add_stages(stages.chain([(HUD_STAGE, self.hud.cpu_ms, self.hud.device_ms)]).collect());
            }
        }
    }

    fn add_stages(&mut self, stages: Vec<(&'static str, f64, Option<f64>)>) {
        let earlier = std::mem::take(&mut self.now.stages);
        for &(name, cpu_ms, device_ms) in &stages {
            let known = earlier.iter().find(|stage| stage.name == name).cloned();
            let mut samples = known.unwrap_or(StageSamples { name, cpu: Vec::new(), device: Vec::new() });
            push(&mut samples.cpu, cpu_ms, SUMMARISED_STAGE_FRAMES);
            device_ms.inspect(|&ms| push(&mut samples.device, ms, SUMMARISED_STAGE_FRAMES));
            self.now.stages.push(samples);
            if !self.stage_names.contains(&name) {
                self.stage_names.push(name);
            }
        }
        let timed: Vec<_> = stages.iter().filter_map(|&(name, _, ms)| Some((name, ms?))).collect();
        if !timed.is_empty() {
            self.plotted.drain(..(self.plotted.len() + 1).saturating_sub(PLOTTED_FRAMES));
            self.plotted.push_back(timed);
        }
    }

    /// The present speed-up over the baseline, by one of the clocks.
    pub fn speed_up(&self, clock: fn(&Samples) -> &[f64]) -> Option<Interval> {
        let now = clock(&self.now);
        let pinned = clock(&self.pinned.as_ref()?.samples);
        Interval::of_ratios(pinned, &now[now.len().saturating_sub(pinned.len())..])
    }
}

impl Samples {
    /// The scene's time on the device, or the window's on a device without timestamps.
    pub fn headline(&self) -> &[f64] {
        if self.device.is_empty() { &self.window } else { &self.device }
    }
}

fn push(samples: &mut Vec<f64>, sample: f64, max_len: usize) {
    samples.drain(..(samples.len() + 1).saturating_sub(max_len));
    samples.push(sample);
}
