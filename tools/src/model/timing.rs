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
/// Every number of threads is tried up to this one, and then only powers of two and all.
const MAX_CONSECUTIVE_THREADS: usize = 8;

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
    /// A shaded frame on each number of threads, from one up.
    pub scaling: Vec<ThreadCount>,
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

/// The CPU rasteriser's speed on some of the machine's threads.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ThreadCount {
    /// The number of threads.
    pub threads: usize,
    /// The time of a shaded frame.
    pub total_ms: Option<Summary>,
    /// The speed-up over one thread. That one has none.
    pub speed_up: Option<Interval>,
    /// The median share of the threads' time in which they had no batch of triangles and no tile to work on.
    pub waiting: f64,
}

/// Some threads, and their shaded frames so far.
struct Team {
    pool: rayon::ThreadPool,
    frame_ms: Vec<f64>,
    waiting: Vec<f64>,
}

impl Team {
    fn new(threads: usize) -> Result<Self> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool = pool.map_err(|error| Error::Input(error.to_string()))?;
        Ok(Self { pool, frame_ms: Vec::new(), waiting: Vec::new() })
    }

    fn time(&self, shot: &Shot, until: Stage) -> f64 {
        let began = Instant::now();
        self.pool.install(|| drop(shot.draw(until)));
        began.elapsed().as_secs_f64() * 1e3
    }

    fn sample(&mut self, shot: &Shot) {
        let began = Instant::now();
        let busy = self.pool.install(|| shot.draw(Stage::Shading).busy());
        let elapsed = began.elapsed();
        self.frame_ms.push(elapsed.as_secs_f64() * 1e3);
        self.waiting.push(1.0 - busy.div_duration_f64(elapsed) / self.pool.current_num_threads() as f64);
    }

    fn against(&self, alone: &Self) -> ThreadCount {
        let threads = self.pool.current_num_threads();
        ThreadCount {
            threads,
            total_ms: Summary::of(self.frame_ms.iter().copied()),
            speed_up: Interval::of_ratios(&alone.frame_ms, &self.frame_ms).filter(|_| threads > 1),
            waiting: Summary::of(self.waiting.iter().copied()).map_or(0.0, |it| it.median),
        }
    }
}

impl Speed {
    pub(super) fn measure(
        shot: &Shot,
        renderer: &mut Renderer,
        camera: &Camera,
        settings: &Settings,
    ) -> Result<Self> {
        let threads = rayon::current_num_threads();
        let is_tried =
            |count: &usize| *count <= MAX_CONSECUTIVE_THREADS || count.is_power_of_two() || *count == threads;
        let mut teams = (1..=threads).filter(is_tried).map(Team::new).collect::<Result<Vec<_>>>()?;
        let all = teams.len() - 1;
        let prepass = settings.with("prepass=on")?;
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
        let mut depth_alone = Vec::new();
        while totals[0].len() < ROUNDS.start
            || (totals[0].len() < ROUNDS.end && began.elapsed().as_secs_f64() < MAX_SECONDS)
        {
            Stage::ALL
                .into_iter()
                .zip(&mut totals)
                .for_each(|(until, samples)| samples.push(teams[all].time(shot, until)));
            depth_alone.push(teams[0].time(shot, Stage::Depth));
            teams.iter_mut().for_each(|team| team.sample(shot));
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
            threads,
            stages: Stage::ALL.into_iter().enumerate().map(cost).collect(),
            thread_speed_up: [
                Interval::of_ratios(&depth_alone, depth),
                Interval::of_ratios(&teams[0].frame_ms, shaded),
            ],
            scaling: teams.iter().map(|team| team.against(&teams[0])).collect(),
            device_prepass_ms: summary(&device),
            speed_up_over_device: Interval::of_ratios(&device, depth),
        })
    }
}
