//! The decision logic, on devices whose costs are known.

use zlab_renderer::{Preset, Settings};

use super::Verdict::{self, *};
use super::race::{Stopwatch, Trial};
use super::{Advice, Examination, search};
use crate::error::Result;
use crate::image_error::ImageError;

const STAGES: [Verdict; 7] =
    [Submission, VertexFetch, VertexShading, TriangleSetup, FragmentShading, Texture, Framebuffer];

struct Simulation {
    /// In milliseconds under `frustum`, in the order of `STAGES`.
    loads: [f64; 7],
    is_pipelined: bool,
    noise: f64,
    random: fastrand::Rng,
    trials: Vec<Trial>,
    elapsed_ms: f64,
    is_lost_at_prepass: bool,
}

impl Simulation {
    fn new(loads: [f64; 7], is_pipelined: bool, seed: u64) -> Self {
        Self {
            loads,
            is_pipelined,
            noise: 0.04,
            random: fastrand::Rng::with_seed(seed),
            trials: Vec::new(),
            elapsed_ms: 0.0,
            is_lost_at_prepass: false,
        }
    }

    fn diagnose(mut self, optimises: bool) -> (Examination, Advice) {
        search(&mut self, &Preset::named("frustum").unwrap().settings, optimises).unwrap()
    }

    /// The scene has an overdraw of 3 that sorting removes, and hides nothing that the pyramid could.
    fn frame_ms(&self, settings: &Settings) -> f64 {
        let scale =
            |pair: &str, factor: f64| if settings.with(pair).unwrap() == *settings { factor } else { 1.0 };
        let number = |key| settings.get(key).unwrap().parse::<f64>().unwrap();
        let geometry = scale("prepass=on", 2.0) * scale("occlusion=pyramid", 1.3);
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
}

impl Stopwatch for Simulation {
    fn allows(&self, _: &Settings) -> bool {
        true
    }

    fn enter(&mut self, _: &str, trials: &[Trial]) {
        self.trials = trials.to_vec();
    }

    /// With jitter, a slow drift, and now and then a spike.
    fn time(&mut self, trial: usize) -> Result<f64> {
        if self.is_lost_at_prepass && self.trials[trial].settings.get("prepass").unwrap() == "on" {
            return Err(zlab_renderer::Error::DeviceLost.into());
        }
        let spike = if self.random.u32(..30) == 0 { 2.0 } else { 1.0 };
        let drift = 1.0 + 0.2 * (self.elapsed_ms / 9e3).sin();
        let ms = self.frame_ms(&self.trials[trial].settings)
            * drift
            * spike
            * (1.0 + self.noise * self.random.f64());
        self.elapsed_ms += 3.0 * ms;
        Ok(ms)
    }

    fn spent(&self) -> f64 {
        self.elapsed_ms / 60e3
    }

    fn image_error(&mut self, _: usize) -> Result<ImageError> {
        Ok(ImageError::default())
    }
}

fn planted(stage: usize, load: f64, rest: impl FnMut(usize) -> f64) -> [f64; 7] {
    let mut loads = std::array::from_fn(rest);
    loads[stage] = load;
    loads
}

#[test]
fn where_costs_add_up_the_largest_share_is_named() {
    for (stage, expected) in STAGES.into_iter().enumerate() {
        for seed in 0..5 {
            let mut random = fastrand::Rng::with_seed(seed);
            let loads = planted(stage, 10.0, |_| 2.0 * random.f64());
            let (found, _) = Simulation::new(loads, false, seed).diagnose(false);
            assert_eq!(found.verdict, expected, "{loads:?}: {}", found.reasoning);
        }
    }
}

#[test]
fn in_a_pipeline_the_slowest_stage_is_named_though_others_are_close_behind() {
    for (stage, expected) in STAGES.into_iter().enumerate() {
        for seed in 0..5 {
            let mut random = fastrand::Rng::with_seed(seed);
            let loads = planted(stage, 10.0, |_| 2.0 + 6.5 * random.f64());
            let (found, _) = Simulation::new(loads, true, seed).diagnose(false);
            assert_eq!(found.verdict, expected, "{loads:?}: {}", found.reasoning);
        }
    }
}

#[test]
fn a_tie_is_inconclusive_and_says_why() {
    let (even, _) = Simulation::new([0.1, 0.1, 0.1, 0.1, 9.5, 9.0, 0.1], false, 1).diagnose(false);
    assert!(even.verdict == Inconclusive && even.reasoning.contains("too close"), "{}", even.reasoning);
    let (balanced, _) = Simulation::new([5.0; 7], true, 1).diagnose(false);
    assert_eq!(balanced.verdict, Inconclusive, "{}", balanced.reasoning);
}

#[test]
fn the_probe_that_changes_nothing_is_significant_in_at_most_one_run_of_twenty() {
    let false_alarms = (0..100).filter(|&seed| {
        let noisy = Simulation { noise: 0.5, ..Simulation::new([20.0; 7], false, seed) };
        noisy.diagnose(false).0.probes.iter().find(|probe| probe.name == "nothing").unwrap().significant
    });
    assert!(false_alarms.count() <= 5);
}

#[test]
fn the_loop_keeps_what_helps_and_then_finds_the_next_bottleneck() {
    let (found, advice) = Simulation::new([6.0, 0.2, 0.2, 0.5, 12.0, 1.0, 0.5], true, 3).diagnose(true);
    assert_eq!(found.verdict, FragmentShading);
    assert!(advice.steps.iter().all(|step| step.attempt.speed_up.low > 1.0));
    assert!(
        (advice.speed_up - 3.0).abs() < 0.2 && advice.changes.contains(&"order=front-to-back".into()),
        "{advice:#?}"
    );
    assert!(advice.no_help.iter().any(|attempt| attempt.changes == ["prepass=on"]), "{advice:#?}");
    assert!(advice.lossy[0].helps && !advice.out_of_time, "{advice:#?}");
}

#[test]
fn a_budget_too_short_for_an_interval_gives_no_verdict() {
    let (found, advice) = Simulation::new([500.0; 7], false, 1).diagnose(true);
    assert!(found.verdict == Inconclusive && found.probes.is_empty() && advice.out_of_time);
}

#[test]
fn a_device_lost_while_trying_techniques_leaves_the_verdict() {
    let (found, advice) =
        Simulation { is_lost_at_prepass: true, ..Simulation::new(planted(4, 12.0, |_| 1.0), true, 3) }
            .diagnose(true);
    assert_eq!((found.verdict, advice.stopped_by.as_deref()), (FragmentShading, Some("the device was lost")));
}
