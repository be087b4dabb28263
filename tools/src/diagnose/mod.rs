//! Finds the bottleneck by experiment, relieves it, and looks again: the method of "Graphics Pipeline
//! Performance", chapter 28 of GPU Gems.

mod device;
mod probes;
mod race;
mod remedies;
mod report;
#[cfg(test)]
mod simulation;
mod verdict;

use glam::UVec2;
use serde::Serialize;
use zlab_renderer::{DeviceInfo, GpuScene, Settings};
use zlab_scenes::Camera;

pub use probes::{Examination, ProbeResult};
pub use remedies::Attempt;
pub use verdict::Verdict;

use crate::Status;
use crate::bandwidth::{Bandwidth, Costs};
use crate::capture::{SceneSummary, Viewpoint};
use crate::error::{Error, Result};
use device::Device;
use race::{Stopwatch, Trial};

const FORMAT: u32 = 1;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    pub settings: Settings,
    pub size: UVec2,
    pub camera: Camera,
    pub budget_seconds: f64,
    /// Whether to go on from the verdict and try techniques.
    pub optimises: bool,
}

impl Options {
    pub fn new(settings: Settings, size: UVec2, camera: Camera) -> Self {
        Self { settings, size, camera, budget_seconds: 60.0, optimises: true }
    }
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Diagnosis {
    pub format: u32,
    pub device: DeviceInfo,
    pub scene: SceneSummary,
    pub size: [u32; 2],
    pub camera: Viewpoint,
    pub settings: Settings,
    #[serde(flatten)]
    pub examination: Examination,
    pub bandwidth: Bandwidth,
    #[serde(flatten)]
    pub advice: Advice,
    pub seconds: f64,
}

#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Advice {
    /// The exact techniques that were kept, in order.
    pub steps: Vec<Step>,
    /// Exact techniques that were tried and gave no gain beyond the noise.
    pub no_help: Vec<Attempt>,
    /// Each tried alone, after the steps. None is kept.
    pub lossy: Vec<Attempt>,
    /// All that the steps change, as `key=value`.
    pub changes: Vec<String>,
    /// The product of the steps' gains.
    pub speed_up: f64,
    /// Whether the budget ended before the search did.
    pub out_of_time: bool,
    /// How the device failed, if that ended the search.
    pub stopped_by: Option<String>,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Step {
    #[serde(flatten)]
    pub attempt: Attempt,
    /// Of the frame after this step, if there was time.
    pub then: Option<Examination>,
}

/// `report` is told of progress, and returns false to stop the diagnosis.
pub fn run(scene: &GpuScene, options: &Options, report: &mut dyn FnMut(Status) -> bool) -> Result<Diagnosis> {
    let Options { settings, size, camera, optimises, .. } = options;
    settings.check(scene.gpu().info())?;
    let mut device = Device::new(scene, options, report);
    let census =
        device.warm(&Trial { settings: settings.clone(), is_frozen: false })?.census(camera, settings)?;
    let (examination, advice) = search(&mut device, settings, *optimises)?;
    let frame_ms = examination.frame_ms.map(|summary| summary.median);
    Ok(Diagnosis {
        format: FORMAT,
        device: scene.gpu().info().clone(),
        scene: SceneSummary::of(scene.source()),
        size: (*size).into(),
        camera: Viewpoint::of(camera),
        settings: settings.clone(),
        bandwidth: Bandwidth::new(&census, Costs::of(settings, scene.source()), frame_ms),
        examination,
        advice,
        seconds: device.seconds(),
    })
}

fn search(
    stopwatch: &mut dyn Stopwatch,
    settings: &Settings,
    optimises: bool,
) -> Result<(Examination, Advice)> {
    let examination = probes::examine(stopwatch, settings, [0.3, if optimises { 0.6 } else { 1.0 }])?;
    let mut advice = Advice { speed_up: 1.0, out_of_time: examination.is_none(), ..Advice::default() };
    if let Some(examination) = examination.as_ref().filter(|_| optimises) {
        match advise(stopwatch, settings, examination.verdict, &mut advice) {
            Ok(ended) => advice.out_of_time = ended.is_none(),
            Err(Error::Renderer(error)) if error.is_the_devices() => {
                advice.stopped_by = Some(error.to_string())
            }
            Err(error) => return Err(error),
        }
    }
    let too_slow = || Examination {
        verdict: Verdict::Inconclusive,
        reasoning: "The budget ended before four rounds of probes: give it more time, or a smaller size."
            .into(),
        frame_ms: None,
        probes: Vec::new(),
    };
    Ok((examination.unwrap_or_else(too_slow), advice))
}

/// Keeps the best technique and looks again, until none helps. `None` if the budget ends first.
fn advise(
    stopwatch: &mut dyn Stopwatch,
    start: &Settings,
    mut verdict: Verdict,
    advice: &mut Advice,
) -> Result<Option<()>> {
    let share_of_rest = |stopwatch: &dyn Stopwatch, share: f64| share + (1.0 - share) * stopwatch.spent();
    let mut settings = start.clone();
    loop {
        let until = share_of_rest(stopwatch, 0.25);
        let Some(attempts) = remedies::attempt(stopwatch, (&settings, verdict), false, until)? else {
            return Ok(None);
        };
        let (helpful, useless): (Vec<_>, Vec<_>) = attempts.into_iter().partition(|attempt| attempt.helps);
        advice.no_help.retain(|old| helpful.iter().chain(&useless).all(|new| new.changes != old.changes));
        advice.no_help.extend(useless);
        let Some(attempt) = helpful.into_iter().next() else { break };

        settings = settings.with(&attempt.changes.join(" "))?;
        (advice.changes, advice.speed_up) =
            (settings.changes_from(start), advice.speed_up * attempt.speed_up.median);
        let limits = [0.25, 0.4].map(|share| share_of_rest(stopwatch, share));
        let then = probes::examine(stopwatch, &settings, limits)?;
        let next = then.as_ref().map(|examination| examination.verdict);
        advice.steps.push(Step { attempt, then });
        let Some(next) = next else { return Ok(None) };
        verdict = next;
    }
    let until = share_of_rest(stopwatch, 0.6);
    Ok(remedies::attempt(stopwatch, (&settings, verdict), true, until)?.map(|lossy| advice.lossy = lossy))
}
