//! Devices whose costs are known, on which to test the decisions.

use glam::{UVec2, Vec3};
use zlab_renderer::{Preset, Settings};
use zlab_scenes::Camera;

use super::stopwatch::{Fragments, Stopwatch, Trial, Workload};
use super::{Advice, Examination, Options, diagnose};
use crate::error::Result;
use crate::image_error::ImageError;
use crate::race::{Sample, Timer};
use crate::timing::{SAMPLE_MS, frames_to_fill};

/// Building a trial's pipelines takes this long, in which a GPU is idle.
const BUILD_MS: f64 = 50.0;

pub(super) struct Simulation {
    /// Each stage's milliseconds under `frustum`, in the order of the pipeline.
    pub loads: [f64; 7],
    /// Whether it is a GPU, whose stages overlap, or a CPU, where they add up.
    pub is_pipelined: bool,
    /// The CPU's time to record any frame, beside a GPU.
    pub cpu_ms: f64,
    /// The share of the geometry that is left after the pyramid and clusters together. Either alone only costs.
    pub left_by_both: Option<f64>,
    /// The GPU starts at a third of its speed, and takes this long to reach all of it.
    pub ramp_ms: f64,
    pub noise: f64,
    /// How many times as much a frame draws when its culling is not frozen.
    pub drawn_unless_frozen: f64,
    /// How many times as long it then takes, for no reason that counters show.
    pub time_unless_frozen: f64,
    /// What the timestamps say of culling.
    pub culling_share: f64,
    pub draw_calls: u64,
    pub is_textured: bool,
    pub can_isolate_rasterizer: bool,
    pub is_lost_at_prepass: bool,
    /// Each finding that was announced, and when.
    pub findings: Vec<(f64, String)>,
    pub elapsed_ms: f64,
    random: fastrand::Rng,
    trials: Vec<Trial>,
    /// The noiseless device time of each trial.
    device_ms: Vec<f64>,
    ready: Vec<Trial>,
}

pub(super) fn frustum() -> Settings {
    Preset::named("frustum").unwrap().settings.clone()
}

impl Simulation {
    pub fn new(loads: [f64; 7], is_pipelined: bool, seed: u64) -> Self {
        Self {
            loads,
            is_pipelined,
            cpu_ms: 0.0,
            left_by_both: None,
            ramp_ms: 0.0,
            noise: 0.04,
            drawn_unless_frozen: 1.0,
            time_unless_frozen: 1.0,
            culling_share: 0.0,
            draw_calls: 1000,
            is_textured: true,
            can_isolate_rasterizer: true,
            is_lost_at_prepass: false,
            findings: Vec::new(),
            elapsed_ms: 0.0,
            random: fastrand::Rng::with_seed(seed),
            trials: Vec::new(),
            device_ms: Vec::new(),
            ready: Vec::new(),
        }
    }

    pub fn with(mut self, change: impl FnOnce(&mut Self)) -> Self {
        change(&mut self);
        self
    }

    pub fn diagnose(&mut self, optimises: bool) -> (Examination, Advice) {
        let options = Options::new(frustum(), UVec2::ONE, Camera::look_at(Vec3::ZERO, Vec3::X));
        diagnose(self, &Options { optimises, ..options }).unwrap()
    }

    /// The scene has an overdraw of 3, which sorting removes.
    pub fn true_ms(&self, settings: &Settings) -> f64 {
        let holds = |pair: &str| settings.with(pair).unwrap() == *settings;
        let scale = |pair: &str, factor: f64| if holds(pair) { factor } else { 1.0 };
        let number = |key| settings.get(key).unwrap().parse::<f64>().unwrap();
        let culling = match self.left_by_both {
            Some(left) if holds("occlusion=pyramid clusters=on") => left,
            _ => scale("occlusion=off", 1.0 / 1.3) * 1.3 * scale("clusters=on", 1.15),
        };
        let geometry = scale("prepass=on", 2.0) * scale("triangles=on", 1.4) * culling;
        let sorted = scale("order=front-to-back", 1.0 / 3.0).min(scale("prepass=on", 0.6));
        let pixels = (number("resolution") / 100.0).powi(2) * scale("rasterizer=off", 0.0) * sorted;
        let factors = [
            geometry * scale("submit=instanced", 0.1) * scale("submit=indirect", 0.2),
            geometry * scale("vertex-format=packed", 0.3),
            geometry * scale("vertex-shader=trivial", 0.25) * (1.0 + 0.05 * number("vertex-work")),
            geometry * scale("rasterizer=off", 0.0),
            pixels * scale("shader=unlit", 0.1),
            pixels * scale("mip-bias=15", 0.05) * scale("filter=bilinear", 0.6),
            pixels * scale("color-format=16", 0.4) * scale("depth-format=16", 0.8),
        ];
        let loads = self.loads.iter().zip(factors).map(|(load, factor)| load * factor);
        if self.is_pipelined { loads.fold(0.0, f64::max) } else { loads.sum() }
    }

    fn sample_ms(&self, device_ms: f64) -> f64 {
        let frame_ms = device_ms.max(self.cpu_ms);
        frames_to_fill(SAMPLE_MS, frame_ms) as f64 * frame_ms
    }

    fn get_ready(&mut self, trial: &Trial) {
        if !self.ready.contains(trial) {
            let frames = if trial.is_frozen { 1 } else { 1 + trial.settings.settling_frames() };
            self.elapsed_ms += BUILD_MS + frames as f64 * self.true_ms(&trial.settings);
            self.ready.push(trial.clone());
        }
    }
}

impl Timer for Simulation {
    fn is_cpu(&self) -> bool {
        !self.is_pipelined
    }

    fn elapsed(&self) -> f64 {
        self.elapsed_ms / 1e3
    }

    fn prepare(&mut self, trial: usize) -> Result<f64> {
        self.get_ready(&self.trials[trial].clone());
        Ok(self.sample_ms(self.device_ms[trial]) / 1e3)
    }

    /// The times have jitter, a slow drift, and now and then a spike.
    fn time(&mut self, trial: usize) -> Result<Sample> {
        if self.is_lost_at_prepass && self.trials[trial].settings.get("prepass").unwrap() == "on" {
            return Err(zlab_renderer::Error::DeviceLost.into());
        }
        let spike = if self.random.u32(..30) == 0 { 2.0 } else { 1.0 };
        let drift = 1.0 + 0.2 * (self.elapsed_ms / 9e3).sin();
        let clocks = (1.0 + 2.0 * (self.elapsed_ms / self.ramp_ms).min(1.0)) / 3.0;
        let mut jitter = || 1.0 + self.noise * self.random.f64();
        let device_ms = self.device_ms[trial] * drift * spike * jitter() / clocks;
        let cpu_ms = self.cpu_ms * jitter();
        self.elapsed_ms += self.sample_ms(device_ms);
        Ok(Sample { frame_ms: device_ms.max(cpu_ms), cpu_ms, device_ms: Some(device_ms) })
    }
}

impl Stopwatch for Simulation {
    fn can_isolate_rasterizer(&self) -> bool {
        self.can_isolate_rasterizer
    }

    fn refusal(&self, _: &Settings) -> Option<String> {
        None
    }

    fn workload(&mut self, settings: &Settings) -> Result<Workload> {
        self.get_ready(&Trial::culled(settings));
        self.elapsed_ms += self.true_ms(settings);
        let left = self.left_by_both.filter(|_| settings.get("clusters").unwrap() == "on").unwrap_or(1.0);
        Ok(Workload {
            frame_ms: self.true_ms(settings),
            draw_calls: self.draw_calls,
            triangles: (1e6 * left) as u64,
            draw_slots: 0,
            culling_share: if self.cpu_ms > 0.0 { 0.5 } else { self.culling_share },
            drawing_share: 1.0,
            is_textured: self.is_textured,
            is_lit: true,
        })
    }

    fn fragments(&mut self) -> Result<Fragments> {
        self.elapsed_ms += 2.0 * self.true_ms(&frustum());
        Ok(Fragments { shaded: 3e6, overdraw: 3.0 })
    }

    fn enter(&mut self, _: &str, trials: &[Trial]) {
        let unfrozen = self.drawn_unless_frozen * self.time_unless_frozen;
        let factor = |trial: &Trial| if trial.is_frozen { 1.0 } else { unfrozen };
        self.device_ms = trials.iter().map(|trial| factor(trial) * self.true_ms(&trial.settings)).collect();
        self.trials = trials.to_vec();
    }

    fn triangles_drawn(&mut self, trial: usize) -> Result<u64> {
        Ok((1e6 * if self.trials[trial].is_frozen { 1.0 } else { self.drawn_unless_frozen }) as u64)
    }

    fn image_error(&mut self, _: usize) -> Result<ImageError> {
        Ok(ImageError::default())
    }

    fn announce(&mut self, finding: &str) -> Result<()> {
        self.findings.push((self.elapsed(), finding.into()));
        Ok(())
    }
}
