//! The stopwatch on a real device.

use std::time::Instant;

use zlab_renderer::{Frozen, GpuScene, Renderer, Settings, Timing};

use super::Options;
use super::race::{Stopwatch, Trial};
use crate::Status;
use crate::error::{Error, Result};
use crate::image_error::ImageError;
use crate::interleave::play;
use crate::statistics::Summary;

/// A sample of quick frames lasts about this long, which averages out the scheduler.
const SAMPLE_MS: f64 = 20.0;
const MOST_FRAMES_IN_SAMPLE: f64 = 64.0;

/// A diagnosis takes about this many samples.
const SAMPLES: f64 = 500.0;

pub(super) struct Device<'a> {
    scene: &'a GpuScene,
    options: &'a Options,
    report: &'a mut dyn FnMut(Status) -> bool,
    began: Instant,
    purpose: String,
    runners: Vec<Runner>,
    /// The first trial's culling.
    frozen: Option<Frozen>,
    /// How many frames make a sample; `None` if each is timed alone.
    burst: Option<usize>,
}

struct Runner {
    trial: Trial,
    /// Once it is warm.
    renderer: Option<Renderer>,
}

impl<'a> Device<'a> {
    pub fn new(scene: &'a GpuScene, options: &'a Options, report: &'a mut dyn FnMut(Status) -> bool) -> Self {
        Self {
            scene,
            options,
            report,
            began: Instant::now(),
            purpose: String::new(),
            runners: Vec::new(),
            frozen: None,
            burst: None,
        }
    }

    pub fn seconds(&self) -> f64 {
        self.began.elapsed().as_secs_f64()
    }

    /// A renderer whose pipelines are built, and whose culling has settled or is frozen.
    pub fn warm(&mut self, Trial { settings, is_frozen }: &Trial) -> Result<Renderer> {
        let (camera, mut renderer) = (&self.options.camera, Renderer::new(self.scene, self.options.size)?);
        match self.frozen.as_ref().filter(|frozen| *is_frozen && frozen.suits(settings)) {
            Some(frozen) => {
                renderer.replay(Some(frozen.clone()));
                renderer.render(camera, settings, Timing::Frame)?;
                renderer.finish()?;
            }
            None => {
                let frozen = renderer.freeze(camera, settings)?;
                renderer.replay(is_frozen.then(|| frozen.clone()));
                self.frozen.get_or_insert(frozen);
            }
        }
        Ok(renderer)
    }

    /// Keeping the pipeline full takes a frame on either side of a sample, which slow frames cannot afford.
    fn choose_burst(&mut self, renderer: &mut Renderer, settings: &Settings) -> Result<()> {
        let ms = self.time_alone(renderer, settings)?;
        let is_affordable = 3.0 * ms * SAMPLES < 1e3 * self.options.budget_seconds;
        self.burst = is_affordable.then_some((SAMPLE_MS / ms).clamp(1.0, MOST_FRAMES_IN_SAMPLE) as usize);
        Ok(())
    }

    fn time_alone(&self, renderer: &mut Renderer, settings: &Settings) -> Result<f64> {
        let began = Instant::now();
        renderer.render(&self.options.camera, settings, Timing::Frame)?;
        renderer.finish()?;
        Ok(began.elapsed().as_secs_f64() * 1e3)
    }
}

impl Stopwatch for Device<'_> {
    fn allows(&self, settings: &Settings) -> bool {
        settings.check(self.scene.gpu().info()).is_ok()
    }

    fn enter(&mut self, purpose: &str, trials: &[Trial]) {
        let mut known = std::mem::take(&mut self.runners);
        let mut runner = |trial: &Trial| {
            let warm = known.iter_mut().find(|runner| runner.trial == *trial && !trial.is_frozen);
            Runner { trial: trial.clone(), renderer: warm.and_then(|runner| runner.renderer.take()) }
        };
        self.runners = trials.iter().map(&mut runner).collect();
        (self.purpose, self.frozen) = (purpose.into(), None);
    }

    fn time(&mut self, index: usize) -> Result<f64> {
        if !(self.report)(Status {
            purpose: &self.purpose,
            spent: self.began.elapsed().as_secs_f64() / self.options.budget_seconds,
        }) {
            return Err(Error::Stopped);
        }
        let trial = self.runners[index].trial.clone();
        let is_first = index == 0 && self.runners[1..].iter().all(|runner| runner.renderer.is_none());
        let mut renderer = match self.runners[index].renderer.take() {
            Some(renderer) => renderer,
            None => self.warm(&trial)?,
        };
        if is_first {
            self.choose_burst(&mut renderer, &trial.settings)?;
        }
        let ms = match self.burst {
            Some(frames) => {
                let cameras = vec![self.options.camera; frames];
                let frames = play(&mut renderer, &trial.settings, Timing::Frame, (0, &cameras), &mut || {})?;
                Summary::of(frames.iter().filter_map(|frame| frame.frame_ms)).map_or(f64::NAN, |it| it.median)
            }
            None => self.time_alone(&mut renderer, &trial.settings)?,
        };
        self.runners[index].renderer = Some(renderer);
        Ok(ms)
    }

    fn spent(&self) -> f64 {
        self.seconds() / self.options.budget_seconds
    }

    fn image_error(&mut self, trial: usize) -> Result<ImageError> {
        let mut picture =
            |index: usize| self.runners[index].renderer.as_mut().map(Renderer::picture).transpose();
        let pictures = picture(0)?.zip(picture(trial)?);
        Ok(pictures.map(|(a, b)| ImageError::between(&a.color, &b.color)).unwrap_or_default())
    }
}
