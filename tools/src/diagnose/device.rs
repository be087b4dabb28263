//! The stopwatch on a real device.

use std::time::Instant;

use zlab_renderer::{FragmentCounts, FrameStats, Frozen, GpuScene, Renderer, Settings, StageKind, Timing};

use super::Options;
use super::stopwatch::{Fragments, Stopwatch, Trial, Workload};
use crate::Status;
use crate::capture::StageSummary;
use crate::error::{Error, Result};
use crate::image_error::ImageError;
use crate::race::{Sample, Sampler, Timer, play, play_alone};
use crate::timing::{frames_to_fill, median};

/// Stages are timed in as many frames as fit in this long, up to [`MAX_STAGE_FRAMES`].
const STAGE_TIMING_MS: f64 = 300.0;
const MAX_STAGE_FRAMES: usize = 9;

pub(super) struct Device<'a> {
    scene: &'a GpuScene,
    options: &'a Options,
    report: &'a mut dyn FnMut(Status) -> bool,
    began: Instant,
    purpose: String,
    trials: Vec<Trial>,
    /// The trials that are ready to be timed, of this race and the one before.
    runners: Vec<Runner>,
    /// The culling of this race's first trial.
    frozen: Option<Frozen>,
    /// The stage times of the starting settings.
    pub stages: Vec<StageSummary>,
    /// The fragment counts of the starting settings.
    fragment_counts: Option<FragmentCounts>,
}

struct Runner {
    trial: Trial,
    sampler: Sampler,
}

impl<'a> Device<'a> {
    pub fn new(scene: &'a GpuScene, options: &'a Options, report: &'a mut dyn FnMut(Status) -> bool) -> Self {
        Self {
            scene,
            options,
            report,
            began: Instant::now(),
            purpose: "counting".into(),
            trials: Vec::new(),
            runners: Vec::new(),
            frozen: None,
            stages: Vec::new(),
            fragment_counts: None,
        }
    }

    /// The fragment counts of the starting settings, which are taken once.
    pub fn fragment_counts(&mut self) -> Result<&FragmentCounts> {
        let Options { camera, settings, .. } = self.options;
        let fragment_counts = match self.fragment_counts.take() {
            Some(fragment_counts) => fragment_counts,
            None => self.runner(&Trial::culled(settings))?.renderer.count_fragments(camera, settings)?,
        };
        Ok(self.fragment_counts.insert(fragment_counts))
    }

    fn tell(&mut self, finding: Option<&str>) -> Result<()> {
        let spent = self.elapsed() / self.options.budget_seconds;
        let goes_on = (self.report)(Status { purpose: &self.purpose, spent, finding });
        if goes_on { Ok(()) } else { Err(Error::Stopped) }
    }

    fn runner(&mut self, trial: &Trial) -> Result<&mut Sampler> {
        self.tell(None)?;
        let index = match self.runners.iter().position(|runner| runner.trial == *trial) {
            Some(index) => index,
            None => {
                let sampler = self.new_sampler(trial)?;
                self.runners.push(Runner { trial: trial.clone(), sampler });
                self.runners.len() - 1
            }
        };
        Ok(&mut self.runners[index].sampler)
    }

    fn new_sampler(&mut self, Trial { settings, is_frozen, .. }: &Trial) -> Result<Sampler> {
        let Options { camera, size, .. } = *self.options;
        if !is_frozen {
            return Sampler::settled(self.scene, size, settings, camera);
        }
        let frozen = match self.frozen.clone().filter(|frozen| frozen.suits(settings)) {
            Some(frozen) => frozen,
            None => self.freeze(settings)?,
        };
        let mut renderer = Renderer::new(self.scene, size)?;
        renderer.replay(Some(frozen));
        let first = play_alone(&mut renderer, settings, &camera)?;
        Sampler::after(renderer, settings, camera, first)
    }

    /// Freezes what steady frames draw. A renderer that has been running knows that best, since `pyramid-skip` takes
    /// some frames to begin.
    fn freeze(&mut self, settings: &Settings) -> Result<Frozen> {
        // Without the rasteriser there is no depth, and occlusion culling would keep everything.
        let trial = Trial::culled(&settings.with("rasterizer=on")?);
        let Options { camera, size, .. } = *self.options;
        let frozen = match self.runners.iter_mut().find(|runner| runner.trial == trial) {
            Some(Runner { sampler, .. }) => {
                let frozen = sampler.renderer.freeze(&camera, &trial.settings)?;
                sampler.renderer.replay(None);
                frozen
            }
            None => Renderer::new(self.scene, size)?.freeze(&camera, &trial.settings)?,
        };
        self.frozen.get_or_insert(frozen.clone());
        Ok(frozen)
    }

    fn is_pipelined(&self) -> bool {
        let first = self.runners.iter().find(|runner| Some(&runner.trial) == self.trials.first());
        first.is_some_and(|runner| runner.sampler.wants_full_pipeline(self.is_cpu()))
    }
}

/// The most of a frame without shadows that stages of one kind can take. Without timestamps it is 1.
fn share_of(kind: StageKind, frame: &FrameStats) -> f64 {
    let stages = frame.stages.iter().filter(|stage| stage.kind != StageKind::Shadows);
    let Some(times) = stages.map(|it| Some((it.kind, it.device_ms?))).collect::<Option<Vec<_>>>() else {
        return 1.0;
    };
    let device_ms: f64 = times.iter().map(|(_, ms)| ms).sum();
    let own_ms: f64 = times.iter().filter(|(own, _)| *own == kind).map(|(_, ms)| ms).sum();
    // The CPU's time goes to choosing and recording draws, and on a GPU overlaps the device's.
    let cpu_ms = if kind == StageKind::Culling { frame.cpu_ms + frame.stall_ms } else { 0.0 };
    (own_ms + cpu_ms) / (device_ms + cpu_ms).max(f64::MIN_POSITIVE)
}

impl Timer for Device<'_> {
    fn elapsed(&self) -> f64 {
        self.began.elapsed().as_secs_f64()
    }

    fn is_cpu(&self) -> bool {
        self.scene.gpu().info().is_cpu()
    }

    fn prepare(&mut self, trial: usize) -> Result<f64> {
        let trial = self.trials[trial].clone();
        self.runner(&trial)?;
        let is_pipelined = self.is_pipelined();
        Ok(self.runner(&trial)?.seconds(is_pipelined))
    }

    fn time(&mut self, trial: usize) -> Result<Sample> {
        let is_pipelined = self.is_pipelined();
        self.runner(&self.trials[trial].clone())?.sample(is_pipelined)
    }
}

impl Stopwatch for Device<'_> {
    fn can_isolate_rasterizer(&self) -> bool {
        self.scene.gpu().info().can_isolate_rasterizer()
    }

    fn refusal(&self, settings: &Settings) -> Option<String> {
        settings.check(self.scene.gpu().info()).err().map(|refusal| refusal.to_string())
    }

    fn workload(&mut self, settings: &Settings) -> Result<Workload> {
        let camera = self.options.camera;
        let runner = self.runner(&Trial::culled(settings))?;
        let frame_ms = runner.frame_ms;
        let cameras = vec![camera; frames_to_fill(STAGE_TIMING_MS, frame_ms).min(MAX_STAGE_FRAMES)];
        let frames = play(&mut runner.renderer, settings, Timing::Stages, 0, &cameras, &mut || {})?;
        if self.stages.is_empty() {
            self.stages = StageSummary::of(&frames);
        }
        let counters = frames.last().map(|frame| frame.counters.clone()).unwrap_or_default();
        let scene = self.scene.source();
        let materials = || scene.objects.iter().map(|object| &scene.materials[object.material]);
        let share = |kind| median(frames.iter().map(|frame| share_of(kind, frame))).unwrap_or(1.0);
        Ok(Workload {
            frame_ms,
            draw_calls: counters.draw_calls,
            triangles: counters.triangles_drawn + counters.caster_triangles,
            draw_slots: counters.draw_slots,
            culling_share: share(StageKind::Culling),
            drawing_share: share(StageKind::Drawing) + share(StageKind::Posing),
            is_textured: materials().any(|material| material.maps.iter().any(Option::is_some)),
            is_lit: materials().any(|material| !material.is_unlit),
        })
    }

    fn fragments(&mut self) -> Result<Fragments> {
        let fragment_counts = self.fragment_counts()?;
        let shaded = fragment_counts.overdraw() * fragment_counts.rasterised.len() as f64;
        let covered = fragment_counts.rasterised.iter().filter(|&&count| count > 0).count();
        Ok(Fragments { shaded, overdraw: shaded / covered.max(1) as f64 })
    }

    fn enter(&mut self, purpose: &str, trials: &[Trial]) {
        // The starting settings are the slowest to get ready, and are needed again and again.
        let start = Trial::culled(&self.options.settings);
        self.runners.retain(|runner| runner.trial == start || trials.contains(&runner.trial));
        self.frozen.take_if(|frozen| trials.first().is_none_or(|first| !frozen.suits(&first.settings)));
        self.purpose = purpose.into();
        self.trials = trials.to_vec();
    }

    fn triangles_drawn(&mut self, trial: usize) -> Result<u64> {
        Ok(self.runner(&self.trials[trial].clone())?.last.counters.triangles_drawn)
    }

    fn image_error(&mut self, trial: usize) -> Result<ImageError> {
        let mut picture =
            |index: usize| Result::Ok(self.runner(&self.trials[index].clone())?.renderer.picture()?);
        let exact = picture(0)?;
        Ok(ImageError::with_flip(exact.size(), &exact.color, &picture(trial)?.color))
    }

    fn announce(&mut self, finding: &str) -> Result<()> {
        self.tell(Some(finding))
    }
}
