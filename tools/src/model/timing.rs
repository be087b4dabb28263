//! The rasteriser's own time: by stage, by threads, and against the device.

use std::collections::BTreeMap;
use std::time::Instant;

use serde::Serialize;
use zlab_renderer::tiler::{Shot, Stage};
use zlab_renderer::{Renderer, Settings, Timing};
use zlab_scenes::Camera;

use crate::error::{Error, Result};
use crate::race::{Clock, Racer, Sample, Schedule, Timer};
use crate::statistics::{Interval, Summary};
use crate::timing::median;

/// Slow scenes stop early, once they have the fewest rounds that give an interval.
const ROUNDS: std::ops::RangeInclusive<usize> = 4..=24;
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

/// One entrant of the race.
#[derive(Clone, Copy, PartialEq)]
enum Job {
    /// The CPU draws up to a stage, on this many threads.
    Cpu {
        threads: usize,
        until: Stage,
    },
    DevicePrepass,
}

struct Jobs<'a> {
    shot: &'a Shot<'a>,
    renderer: &'a mut Renderer,
    camera: &'a Camera,
    prepass: Settings,
    jobs: Vec<Job>,
    pools: BTreeMap<usize, rayon::ThreadPool>,
    /// For each job, the share of its threads' time in which they had nothing to do, in each round.
    waiting: Vec<Vec<f64>>,
    began: Instant,
}

impl Timer for Jobs<'_> {
    fn elapsed(&self) -> f64 {
        self.began.elapsed().as_secs_f64()
    }

    fn is_cpu(&self) -> bool {
        true
    }

    fn prepare(&mut self, entrant: usize) -> Result<f64> {
        match self.jobs[entrant] {
            Job::Cpu { threads, .. } if !self.pools.contains_key(&threads) => {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
                self.pools.insert(threads, pool.map_err(|error| Error::Input(error.to_string()))?);
            }
            Job::Cpu { .. } => {}
            Job::DevicePrepass => _ = self.time(entrant)?,
        }
        Ok(0.0)
    }

    fn time(&mut self, entrant: usize) -> Result<Sample> {
        let Job::Cpu { threads, until } = self.jobs[entrant] else {
            self.renderer.render(self.camera, &self.prepass, Timing::Stages)?;
            let stages = self.renderer.finish()?.pop().unwrap_or_default().stages;
            let prepass_ms = stages.iter().find(|it| it.name == "prepass").and_then(|it| it.device_ms);
            return Ok(Sample {
                device_ms: prepass_ms,
                ..Sample::of_wall_time(prepass_ms.unwrap_or(f64::NAN))
            });
        };
        let shot = self.shot;
        let began = Instant::now();
        let busy = self.pools[&threads].install(|| shot.draw(until).busy());
        let elapsed = began.elapsed();
        self.waiting[entrant].push(1.0 - busy.div_duration_f64(elapsed) / threads as f64);
        Ok(Sample::of_wall_time(elapsed.as_secs_f64() * 1e3))
    }
}

impl Speed {
    pub(super) fn measure(
        shot: &Shot,
        renderer: &mut Renderer,
        camera: &Camera,
        settings: &Settings,
    ) -> Result<Self> {
        let all = rayon::current_num_threads();
        let is_tried =
            |count: &usize| *count <= MAX_CONSECUTIVE_THREADS || count.is_power_of_two() || *count == all;
        let counts = Vec::from_iter((1..=all).filter(is_tried));
        let cpu = |threads: usize, until: Stage| Job::Cpu { threads, until };
        let mut jobs = Vec::from(Stage::ALL.map(|until| cpu(all, until)));
        jobs.extend(counts.iter().filter(|&&it| it < all).map(|&threads| cpu(threads, Stage::Shading)));
        jobs.extend([cpu(1, Stage::Depth), Job::DevicePrepass]);

        let schedule = Schedule::of_rounds(jobs.len(), ROUNDS, MAX_SECONDS);
        let mut timer = Jobs {
            shot,
            renderer,
            camera,
            prepass: settings.with("prepass=on")?,
            waiting: vec![Vec::new(); jobs.len()],
            jobs,
            pools: BTreeMap::new(),
            began: Instant::now(),
        };
        let times = Racer::run_all(&mut timer, &schedule)?;

        let entrant = |job: Job| timer.jobs.iter().position(|it| *it == job).unwrap_or_default();
        let summary = |job: Job| times.summary(entrant(job), Clock::Frame);
        let speed_up = |base: Job, job: Job| times.speed_up(entrant(base), entrant(job), Clock::Frame);
        let mut stages: Vec<StageCost> = Vec::new();
        for stage in Stage::ALL {
            let total_ms = summary(cpu(all, stage));
            let before_ms: f64 = stages.iter().map(|it| it.own_ms).sum();
            stages.push(StageCost {
                stage,
                total_ms,
                own_ms: total_ms.map_or(0.0, |it| it.median) - before_ms,
            });
        }
        let on_threads = |&threads: &usize| ThreadCount {
            threads,
            total_ms: summary(cpu(threads, Stage::Shading)),
            speed_up: speed_up(cpu(1, Stage::Shading), cpu(threads, Stage::Shading)).filter(|_| threads > 1),
            waiting: median(timer.waiting[entrant(cpu(threads, Stage::Shading))].iter().copied())
                .unwrap_or(0.0),
        };
        Ok(Self {
            threads: all,
            stages,
            thread_speed_up: [Stage::Depth, Stage::Shading]
                .map(|until| speed_up(cpu(1, until), cpu(all, until))),
            scaling: counts.iter().map(on_threads).collect(),
            device_prepass_ms: times.summary(entrant(Job::DevicePrepass), Clock::Device),
            speed_up_over_device: speed_up(Job::DevicePrepass, cpu(all, Stage::Depth)),
        })
    }
}
