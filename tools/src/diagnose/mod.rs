//! Finds the techniques that help and the bottleneck, by experiment. The probes follow "Graphics Pipeline
//! Performance", chapter 28 of GPU Gems.

mod advice;
mod device;
mod probes;
mod race;
mod remedies;
mod report;
mod search;
mod shadows;
mod shares;
#[cfg(test)]
mod simulation;
mod stage;
mod stopwatch;
#[cfg(test)]
mod tests;
mod verdict;

use glam::UVec2;
use serde::Serialize;
use zlab_renderer::{DeviceInfo, Feature, GpuScene, Settings};
use zlab_scenes::Camera;

pub use advice::{Advice, Attempt, Step, Undecided};
pub use probes::{Examination, LeftOut, ProbeResult};
pub use shares::Share;
pub use stage::Verdict;

use crate::Status;
use crate::audit::{Asset, Load, top_assets};
use crate::bandwidth::{Bandwidth, Costs};
use crate::capture::{SceneSummary, StageSummary, Viewpoint};
use crate::error::{Error, Result};
use crate::peaks::{self, Nearness, Work};
use crate::race::Timer;
use device::Device;
use race::Races;
use search::Search;
use stopwatch::Stopwatch;

/// The probes of the starting settings end by this share of the budget, and those of the advice by the next.
const PROBES_END: f64 = 0.92;
const SECOND_PROBES_END: f64 = 0.94;

/// The bottleneck that the advice leaves is looked for only if less of the budget than this is gone.
const SECOND_PROBES_BEGIN_BY: f64 = 0.8;

/// Naming the assets at the end takes as long as this many frames, which are kept back, up to a share of the budget.
const CLOSING_FRAMES: f64 = 8.0;
const MAX_CLOSING_SHARE: f64 = 0.03;

const FORMAT: u32 = 1;

/// What to diagnose, and how long to spend on it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The settings to start from.
    pub settings: Settings,
    /// The picture's width and height in pixels.
    pub size: UVec2,
    /// The still view to diagnose.
    pub camera: Camera,
    /// The time to spend measuring. What does not fit in it is reported as undecided or left out.
    pub budget_seconds: f64,
    /// Whether to search for techniques that help, besides finding the bottleneck.
    pub optimises: bool,
    /// Whether to measure the device's peaks too, after the budget, and set the frame's rates beside them.
    pub measures_peaks: bool,
}

impl Options {
    /// Makes options for a full diagnosis with a budget of 60 seconds.
    pub fn new(settings: Settings, size: UVec2, camera: Camera) -> Self {
        Self { settings, size, camera, budget_seconds: 60.0, optimises: true, measures_peaks: false }
    }
}

/// The bottleneck of one view, and the techniques that help it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Diagnosis {
    /// The version of this JSON layout.
    pub format: u32,
    /// The device that drew the frames.
    pub device: DeviceInfo,
    /// The scene's name and size.
    pub scene: SceneSummary,
    /// The picture's width and height in pixels.
    pub size: [u32; 2],
    /// The view that was diagnosed.
    pub camera: Viewpoint,
    /// The settings that the diagnosis started from.
    pub settings: Settings,
    /// The bottleneck under those settings, with the evidence for it.
    #[serde(flatten)]
    pub examination: Examination,
    /// The time of each of the frame's passes, from timestamps.
    pub stages: Vec<StageSummary>,
    /// The modelled memory traffic under the starting settings.
    pub bandwidth: Bandwidth,
    /// How near the frame runs to each of the device's peaks, if [`Options::measures_peaks`] asked for that.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub peaks: Vec<Nearness>,
    /// The assets that bring the most of the load that the verdict names.
    pub assets: Vec<Asset>,
    /// The techniques that were tried, and those to use.
    #[serde(flatten)]
    pub advice: Advice,
    /// How long the diagnosis took.
    pub seconds: f64,
}

/// Diagnoses one view of `scene`. `report` is told of progress, and returns false to stop the diagnosis.
pub fn run(scene: &GpuScene, options: &Options, report: &mut dyn FnMut(Status) -> bool) -> Result<Diagnosis> {
    let Options { settings, size, camera, .. } = options;
    settings.check(scene.gpu().info())?;
    let mut device = Device::new(scene, options, report);
    let (examination, advice) = diagnose(&mut device, options)?;
    let frame_ms = examination.frame_ms.map(|summary| summary.median);
    // Naming the assets is the first thing to go when slow frames have used the budget up.
    let has_time = device.elapsed() + 3.0 * frame_ms.unwrap_or(0.0) / 1e3 < 1.05 * options.budget_seconds;
    let counts = device.fragment_counts()?;
    let bandwidth = Bandwidth::new(counts, Costs::of(settings, scene.source()), frame_ms);
    let mut nearness = Vec::new();
    if let Some(frame_ms) = frame_ms.filter(|_| options.measures_peaks && advice.stopped_by.is_none()) {
        let pixels = counts.rasterised.len();
        let work = Work {
            scene: scene.source(),
            settings,
            counters: &counts.counters,
            bandwidth: &bandwidth,
            pixels,
            frame_ms,
        };
        nearness.extend(peaks::measure(scene.gpu())?.into_iter().map(|peak| Nearness::of(peak, &work)));
    }
    let can_count =
        has_time && advice.stopped_by.is_none() && scene.gpu().info().has(Feature::FragmentStores);
    let load = load_of(examination.verdict);
    let assets = if can_count { top_assets(scene, *size, *camera, settings, load)? } else { Vec::new() };
    Ok(Diagnosis {
        assets,
        format: FORMAT,
        device: scene.gpu().info().clone(),
        scene: SceneSummary::of(scene.source()),
        size: (*size).into(),
        camera: Viewpoint::of(camera),
        settings: settings.clone(),
        bandwidth,
        peaks: nearness,
        examination,
        advice,
        seconds: device.elapsed(),
        stages: device.stages,
    })
}

fn load_of(verdict: Verdict) -> Load {
    match verdict {
        Verdict::Submission => Load::Draws,
        Verdict::Shadows => Load::Casters,
        Verdict::FragmentShading | Verdict::Framebuffer => Load::Fragments,
        Verdict::Texture => Load::Samples,
        _ => Load::Triangles,
    }
}

/// Techniques come first, since they are what a user can act on, and slow frames leave little time.
fn diagnose(stopwatch: &mut dyn Stopwatch, options: &Options) -> Result<(Examination, Advice)> {
    let start = &options.settings;
    let workload = stopwatch.workload(start)?;
    let closing_seconds =
        (CLOSING_FRAMES * workload.frame_ms / 1e3).min(MAX_CLOSING_SHARE * options.budget_seconds);
    let races = &mut Races::new(stopwatch, options.budget_seconds - closing_seconds);
    if !options.optimises {
        races.stopwatch.fragments()?;
        let examination = shadows::examine(races, start, &workload, 1.0)?;
        return Ok((
            examination,
            Advice { speed_up: 1.0, out_of_time: races.ran_short, ..Advice::default() },
        ));
    }

    let mut search = Search::new(start);
    let mut failure = None;
    survive(search.run(races, &workload), &mut failure)?;
    let examination = survive(shadows::examine(races, start, &workload, PROBES_END), &mut failure)?
        .unwrap_or_else(|| Examination::inconclusive("The device failed before the probes had run.".into()));
    let mut advice = search.advice(examination.verdict);
    if failure.is_none() {
        races.stopwatch.announce(&format!("Verdict: {}. {}", examination.verdict, examination.reasoning))?;
        survive(look_further(races, &search, &examination, &mut advice), &mut failure)?;
    }
    advice.out_of_time = races.ran_short;
    advice.stopped_by = failure;
    Ok((examination, advice))
}

/// Finds the bottleneck that the advice leaves, and what changing the picture would gain against it.
fn look_further(races: &mut Races, search: &Search, start: &Examination, advice: &mut Advice) -> Result<()> {
    let mut latest = start.clone();
    if let Some(last) = advice.steps.last_mut().filter(|_| races.spent() < SECOND_PROBES_BEGIN_BY) {
        let workload = races.stopwatch.workload(search.advised())?;
        latest = shadows::examine(races, search.advised(), &workload, SECOND_PROBES_END)?;
        last.then = Some(latest.clone());
    }
    search.try_lossy(races, &latest, advice)
}

/// Notes a failure of the device and goes on, so that what was found before it is kept.
fn survive<T>(result: Result<T>, failure: &mut Option<String>) -> Result<Option<T>> {
    match result {
        Err(Error::Renderer(error)) if error.is_the_devices() => {
            failure.get_or_insert(error.to_string());
            Ok(None)
        }
        result => result.map(Some),
    }
}
