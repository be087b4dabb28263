//! The stopwatch on a real device.

use std::time::Instant;

use zlab_renderer::{FragmentCounts, FrameStats, Frozen, GpuScene, Renderer, Settings, Timing};

use super::Options;
use super::stopwatch::{Fragments, Sample, Stopwatch, Trial, Workload};
use crate::Status;
use crate::capture::StageSummary;
use crate::error::{Error, Result};
use crate::image_error::ImageError;
use crate::interleave::play;
use crate::timing::{SAMPLE_MS, frames_to_fill, median};

/// A diagnosis takes about this many samples.
const SAMPLES: f64 = 500.0;

/// A frame that takes this share of the budget is never rendered twice where once will do.
const SLOW_FRAME_SHARE: f64 = 0.007;

/// Keeping the pipeline full takes a frame before a sample and one after it.
const PIPELINE_FRAMES: usize = 2;

/// Stages are timed in as many frames as fit in this long, up to [`MAX_STAGE_FRAMES`].
const STAGE_TIMING_MS: f64 = 300.0;
const MAX_STAGE_FRAMES: usize = 9;

/// Words in the names of the stages that draw. Any other stage may be culling.
const DRAWING_STAGES: [&str; 6] = ["shadow maps", "shade", "prepass", "blended", "sky", "raster"];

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
    renderer: Renderer,
    /// The time of its latest frame.
    frame_ms: f64,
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

    fn runner(&mut self, trial: &Trial) -> Result<&mut Runner> {
        self.tell(None)?;
        let index = match self.runners.iter().position(|runner| runner.trial == *trial) {
            Some(index) => index,
            None => {
                let runner = self.new_runner(trial)?;
                self.runners.push(runner);
                self.runners.len() - 1
            }
        };
        Ok(&mut self.runners[index])
    }

    /// A renderer whose pipelines are built, and whose culling has settled or is frozen.
    fn new_runner(&mut self, trial: &Trial) -> Result<Runner> {
        let Trial { settings, is_frozen, .. } = trial;
        let camera = &self.options.camera;
        let mut renderer = Renderer::new(self.scene, self.options.size)?;
        let without_loading = |sample: Sample| sample.device_ms.unwrap_or(sample.frame_ms);
        let rough_ms = if !is_frozen {
            // The first frame is a camera cut, which draws everything unless it finds its occluders as it goes.
            let mut sample = time_alone(&mut renderer, self.options, &settings.with("waves=6")?)?;
            for _ in 0..settings.settling_frames() {
                sample = time_alone(&mut renderer, self.options, settings)?;
            }
            without_loading(sample)
        } else if let Some(frozen) = self.frozen.as_ref().filter(|frozen| frozen.suits(settings)) {
            renderer.replay(Some(frozen.clone()));
            without_loading(time_alone(&mut renderer, self.options, settings)?)
        } else {
            // Without the rasteriser there is no depth, and occlusion culling would keep everything.
            let frozen = renderer.freeze(camera, &settings.with("rasterizer=on")?)?;
            self.frozen.get_or_insert(frozen);
            self.runners.iter().map(|runner| runner.frame_ms).reduce(f64::min).unwrap_or(0.0)
        };
        // A first frame includes building pipelines, which only a slow one dwarfs.
        let frame_ms = match rough_ms < SLOW_FRAME_SHARE * 1e3 * self.options.budget_seconds {
            true => time_alone(&mut renderer, self.options, settings)?.frame_ms,
            false => rough_ms,
        };
        Ok(Runner { trial: trial.clone(), renderer, frame_ms })
    }

    /// The longest frame whose samples can afford to keep the pipeline full.
    fn affordable_ms(&self) -> f64 {
        1e3 * self.options.budget_seconds / SAMPLES / (1 + PIPELINE_FRAMES) as f64
    }

    /// Whether this race keeps the pipeline full, or else times each frame alone. A CPU device gains little
    /// from a full pipeline, so there only frames that are too quick to time alone get one.
    fn is_pipelined(&self) -> bool {
        let first = self.runners.iter().find(|runner| Some(&runner.trial) == self.trials.first());
        let limit = if self.is_cpu() { SAMPLE_MS / 4.0 } else { self.affordable_ms().max(SAMPLE_MS / 4.0) };
        first.is_some_and(|runner| runner.frame_ms < limit)
    }
}

/// Times one frame from the start of its recording to its end, with nothing to overlap it.
fn time_alone(renderer: &mut Renderer, options: &Options, settings: &Settings) -> Result<Sample> {
    let began = Instant::now();
    let ended = renderer.render(&options.camera, settings, Timing::Frame)?;
    let frame = ended.into_iter().chain(renderer.finish()?).last().unwrap_or_default();
    let frame_ms = began.elapsed().as_secs_f64() * 1e3;
    Ok(Sample { frame_ms, cpu_ms: frame.cpu_ms, device_ms: frame.device_ms })
}

fn typical(samples: &[Sample]) -> Sample {
    Sample {
        frame_ms: median(samples.iter().map(|sample| sample.frame_ms)).unwrap_or(f64::NAN),
        cpu_ms: median(samples.iter().map(|sample| sample.cpu_ms)).unwrap_or(f64::NAN),
        device_ms: median(samples.iter().filter_map(|sample| sample.device_ms)),
    }
}

/// The CPU's time and that of the stages that draw nothing, over the whole. Without timestamps it is 1.
fn culling_share(frame: &FrameStats) -> f64 {
    let mut culling_ms = frame.cpu_ms;
    let mut whole_ms = frame.cpu_ms;
    for stage in &frame.stages {
        let ms = stage.device_ms.unwrap_or(0.0);
        whole_ms += ms;
        if !DRAWING_STAGES.iter().any(|word| stage.name.contains(word)) {
            culling_ms += ms;
        }
    }
    culling_ms / whole_ms
}

impl Stopwatch for Device<'_> {
    fn is_cpu(&self) -> bool {
        self.scene.gpu().info().is_cpu()
    }

    fn can_isolate_rasterizer(&self) -> bool {
        self.scene.gpu().info().can_isolate_rasterizer()
    }

    fn refusal(&self, settings: &Settings) -> Option<String> {
        settings.check(self.scene.gpu().info()).err().map(|refusal| refusal.to_string())
    }

    fn elapsed(&self) -> f64 {
        self.began.elapsed().as_secs_f64()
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
        Ok(Workload {
            frame_ms,
            draw_calls: counters.draw_calls,
            triangles: counters.triangles_drawn + counters.caster_triangles,
            culling_share: median(frames.iter().map(culling_share)).unwrap_or(1.0),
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

    fn prepare(&mut self, trial: usize) -> Result<f64> {
        let frame_ms = self.runner(&self.trials[trial].clone())?.frame_ms;
        let padding = if self.is_pipelined() { PIPELINE_FRAMES } else { 0 };
        Ok((frames_to_fill(SAMPLE_MS, frame_ms) + padding) as f64 * frame_ms / 1e3)
    }

    fn time(&mut self, trial: usize) -> Result<Sample> {
        let options = self.options;
        let is_pipelined = self.is_pipelined();
        let Runner { trial, renderer, frame_ms } = self.runner(&self.trials[trial].clone())?;
        let cameras = vec![options.camera; frames_to_fill(SAMPLE_MS, *frame_ms)];
        let samples: Vec<Sample> = if is_pipelined {
            let frames = play(renderer, &trial.settings, Timing::Frame, 0, &cameras, &mut || {})?;
            let sample = |it: &FrameStats| {
                Some(Sample { frame_ms: it.frame_ms?, cpu_ms: it.cpu_ms, device_ms: it.device_ms })
            };
            frames.iter().filter_map(sample).collect()
        } else {
            cameras.iter().map(|_| time_alone(renderer, options, &trial.settings)).collect::<Result<_>>()?
        };
        Ok(typical(&samples))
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
