//! The rasteriser's own time: by stage, by threads, and against the device.

use std::time::Instant;

use serde::Serialize;
use zlab_renderer::tiler::{Shot, Stage};
use zlab_renderer::{Renderer, Settings, Timing};
use zlab_scenes::Camera;

use crate::error::{Error, Result};
use crate::statistics::{Interval, Summary};

/// Slow scenes stop early, once they have the fewest rounds that give an interval.
const ROUNDS: std::ops::Range<usize> = 4..24;
/// No round beyond the fewest begins after this long.
const MAX_SECONDS: f64 = 8.0;

/// The measured speed of the CPU's rasteriser.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Speed {
    /// The number of threads that it ran on.
    pub threads: usize,
    /// The cost of each of its stages, in order.
    pub stages: Vec<StageCost>,
    /// The speed-up of all the threads over one: for depth alone, and then with shading.
    pub thread_speed_up: [Option<Interval>; 2],
    /// The time of the device's depth prepass on the same frame, if it has timestamps.
    pub device_prepass_ms: Option<Summary>,
    /// The speed-up of the CPU, drawing depth alone, over the device's prepass.
    pub speed_up_over_device: Option<Interval>,
}

/// The time of one stage of the CPU's rasteriser.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct StageCost {
    /// The stage that these times are for.
    pub stage: Stage,
    /// The time of a frame that stops after this stage.
    pub total_ms: Option<Summary>,
    /// The median time that this stage adds to those before it.
    pub own_ms: f64,
}

impl Speed {
    pub(super) fn measure(
        shot: &Shot,
        renderer: &mut Renderer,
        camera: &Camera,
        settings: &Settings,
    ) -> Result<Self> {
        let pool = |threads| {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .map_err(|error| Error::Input(error.to_string()))
        };
        let all = pool(rayon::current_num_threads())?;
        let one = pool(1)?;
        let prepass = settings.with("prepass=on")?;
        let time = |pool: &rayon::ThreadPool, until| {
            let began = Instant::now();
            pool.install(|| drop(shot.draw(until)));
            began.elapsed().as_secs_f64() * 1e3
        };
        let mut on_device = || -> Result<Option<f64>> {
            renderer.render(camera, &prepass, Timing::Stages)?;
            Ok(renderer
                .finish()?
                .pop()
                .and_then(|frame| frame.stages.iter().find(|it| it.name == "prepass")?.device_ms))
        };
        on_device()?;

        let began = Instant::now();
        let mut device = Vec::new();
        let mut totals = Stage::ALL.map(|_| Vec::new());
        let mut alone = [Vec::new(), Vec::new()];
        while totals[0].len() < ROUNDS.start
            || (totals[0].len() < ROUNDS.end && began.elapsed().as_secs_f64() < MAX_SECONDS)
        {
            Stage::ALL
                .into_iter()
                .zip(&mut totals)
                .for_each(|(until, samples)| samples.push(time(&all, until)));
            [Stage::Depth, Stage::Shading]
                .into_iter()
                .zip(&mut alone)
                .for_each(|(until, samples)| samples.push(time(&one, until)));
            device.extend(on_device()?);
        }

        let summary = |samples: &[f64]| Summary::of(samples.iter().copied());
        let median = |stage: Option<usize>| {
            stage.and_then(|stage| summary(&totals[stage])).map_or(0.0, |it| it.median)
        };
        let cost = |(index, stage): (usize, Stage)| StageCost {
            stage,
            total_ms: summary(&totals[index]),
            own_ms: median(Some(index)) - median(index.checked_sub(1)),
        };
        let [.., depth, shaded] = &totals;
        Ok(Self {
            threads: all.current_num_threads(),
            stages: Stage::ALL.into_iter().enumerate().map(cost).collect(),
            thread_speed_up: [Interval::of_ratios(&alone[0], depth), Interval::of_ratios(&alone[1], shaded)],
            device_prepass_ms: summary(&device),
            speed_up_over_device: Interval::of_ratios(&device, depth),
        })
    }
}
