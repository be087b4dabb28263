//! The measurements that answers are judged by. Each is taken once, when it is first needed.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use serde_json::Value;
use zlab_renderer::{Gpu, GpuScene, Renderer, Settings, Timing};

use super::schema::{Figure, Tool};
use crate::diagnose::{self, Verdict};
use crate::error::{Error, Result};
use crate::race::{Field, Racer, Schedule, Times};
use crate::script::Setup;
use crate::statistics::Interval;
use crate::verify::{Difference, Stop, tour};
use crate::{Status, audit, capture, model};

/// Two runs of one race can disagree about a smaller ratio, so it may be called the same.
pub(super) const SAME_SPEED: f64 = 1.05;

/// How long to go on timing.
struct Effort {
    /// A race takes at least the first number of rounds, and goes on to the second while its interval could mean
    /// both faster and slower.
    rounds: RangeInclusive<usize>,
    diagnosis_seconds: f64,
}

const THOROUGH: Effort = Effort { rounds: Interval::FEWEST_SAMPLES..=32, diagnosis_seconds: 20.0 };
/// Four rounds are the fewest that give an interval.
const HURRIED: Effort = Effort { rounds: 4..=4, diagnosis_seconds: 5.0 };

/// Pictures are compared over two of the tour's shots, of four frames each, so that there is one camera cut.
const COMPARED_FRAMES: usize = 8;

/// A lab's scene on a device, with the measurements taken so far. It judges answers and marks sheets.
pub struct Bench<'a> {
    pub(super) setup: Setup,
    pub(super) scene: GpuScene,
    report: &'a mut dyn FnMut(Status) -> bool,
    pub(super) spent: f64,
    effort: Effort,
    /// The JSON that each tool prints with these settings.
    printed: HashMap<(Tool, Settings), Value>,
    speed_ups: HashMap<[Settings; 2], Interval>,
    wrong_pixels: HashMap<[Settings; 2], u64>,
    verdicts: HashMap<Settings, Verdict>,
}

impl<'a> Bench<'a> {
    /// Uploads the lab's scene to `gpu`. `report` is told of progress, and returns false to stop.
    pub fn new(gpu: &Gpu, setup: Setup, report: &'a mut dyn FnMut(Status) -> bool) -> Result<Self> {
        let scene = GpuScene::new(gpu, setup.scene.clone())?;
        Ok(Self {
            setup,
            scene,
            report,
            spent: 0.0,
            effort: THOROUGH,
            printed: HashMap::new(),
            speed_ups: HashMap::new(),
            wrong_pixels: HashMap::new(),
            verdicts: HashMap::new(),
        })
    }

    /// Times as briefly as it can, to try a lab out. Intervals are then wide, so more answers hold than should.
    pub fn hurried(self) -> Self {
        Self { effort: HURRIED, ..self }
    }

    fn go_on(&mut self, purpose: &str) -> Result<()> {
        if (self.report)(Status::new(purpose, self.spent)) { Ok(()) } else { Err(Error::Stopped) }
    }

    /// Measures a figure, or returns `None` if this device cannot.
    pub(super) fn figure(&mut self, Figure { tool, variant, key }: &Figure) -> Result<Option<f64>> {
        self.number(*tool, &self.setup.variant(variant)?, key)
    }

    /// Returns the number at the dotted path `key` in a tool's JSON.
    pub(super) fn number(&mut self, tool: Tool, settings: &Settings, key: &str) -> Result<Option<f64>> {
        let found = self.printed(tool, settings, key)?.filter(|it| it.is_number() || it.is_null());
        Ok(found.ok_or_else(|| missing(key, "number"))?.as_f64())
    }

    pub(super) fn name(&mut self, Figure { tool, variant, key }: &Figure) -> Result<String> {
        let found = self.printed(*tool, &self.setup.variant(variant)?, key)?.and_then(Value::as_str);
        found.map(String::from).ok_or_else(|| missing(key, "name"))
    }

    fn printed(&mut self, tool: Tool, settings: &Settings, key: &str) -> Result<Option<&Value>> {
        let entry = (tool, settings.clone());
        if !self.printed.contains_key(&entry) {
            let json = self.run(tool, settings.clone())?;
            self.printed.insert(entry.clone(), json);
            self.go_on("counting")?;
        }
        Ok(key.split('.').try_fold(&self.printed[&entry], member))
    }

    /// Runs a tool as the handout's command does.
    fn run(&self, tool: Tool, settings: Settings) -> Result<Value> {
        let Setup { size, camera, ref frames, .. } = self.setup;
        let json = match tool {
            Tool::Capture => {
                let warmup = settings.settling_frames();
                let options = capture::Options::new(settings, size, frames.to_vec(), Default::default());
                let options = capture::Options { warmup, ..options };
                serde_json::to_value(capture::measure(&self.scene, &options, &mut |_, _| {})?.capture)
            }
            _ if camera.moment.is_some() => {
                return Err(Error::Input(
                    "a lab that sets a time can take its figures only from `capture`".into(),
                ));
            }
            Tool::Model => {
                let options =
                    model::Options { is_timed: false, ..model::Options::new(settings, size, camera) };
                serde_json::to_value(model::run(&self.scene, &options, &mut |_, _| {})?)
            }
            Tool::Audit => {
                let (key, value) = audit::Options::AS_AUTHORED;
                let mut options = audit::Options::new(settings.with(&format!("{key}={value}"))?, size);
                options.cameras.extend(self.setup.names_camera.then_some(camera));
                options.proves = false;
                serde_json::to_value(audit::run(&self.scene, &options, &mut |_| true)?)
            }
        };
        json.map_err(|error| Error::Input(error.to_string()))
    }

    /// Races the two settings, and returns the speed-up of the first over the second.
    pub(super) fn speed_up(&mut self, pair: [Settings; 2]) -> Result<Interval> {
        if let Some(&known) = self.speed_ups.get(&pair) {
            return Ok(known);
        }
        let Setup { size, camera, .. } = self.setup;
        let Self { report, spent, .. } = self;
        let go_on = &mut || if report(Status::new("timing", *spent)) { Ok(()) } else { Err(Error::Stopped) };
        let base_first = pair.iter().rev().cloned();
        let mut field =
            Field::of_settings(&self.scene, base_first, camera, size, go_on).playing(&self.setup.frames);
        let schedule = Schedule { rounds: self.effort.rounds.clone(), ..Schedule::until(2, f64::INFINITY) };
        let is_unclear = |times: &Times, entrant| {
            times
                .gain(entrant)
                .is_none_or(|it| it.frame.low <= 1.0 / SAME_SPEED && it.frame.high >= SAME_SPEED)
        };
        let gain = Racer::default().run(&mut field, &schedule, is_unclear)?.gain(1);
        let gain = gain.ok_or_else(|| Error::Input("the frames could not be timed".into()))?;
        Ok(*self.speed_ups.entry(pair).or_insert(gain.frame))
    }

    /// Counts the pixels at which the two settings differ, along the start of `verify`'s tour, and while the lab's
    /// time plays.
    pub(super) fn wrong_pixels(&mut self, pair: [Settings; 2]) -> Result<u64> {
        if let Some(&known) = self.wrong_pixels.get(&pair) {
            return Ok(known);
        }
        let Setup { size, camera, .. } = &self.setup;
        let mut wrong = 0;
        let played = self.setup.frames.iter().filter(|camera| camera.moment.is_some());
        let mut stops = Vec::from_iter(played.map(|&camera| Stop { camera, size: *size }));
        stops.extend(tour(&self.setup.scene, *camera, *size, COMPARED_FRAMES));
        let mut first = Renderer::new(&self.scene, *size)?;
        let mut second = Renderer::new(&self.scene, *size)?;
        let mut tie_finder = Renderer::new(&self.scene, *size)?;
        for stop in stops {
            self.go_on("comparing pictures")?;
            first.render(&stop.camera, &pair[0], Timing::Frame)?;
            second.render(&stop.camera, &pair[1], Timing::Frame)?;
            let found = Difference::allowing_ties(
                &mut tie_finder,
                &stop.camera,
                &pair[1],
                &second.picture()?,
                &first.picture()?,
            )?;
            wrong += found.depth_pixels + found.color_pixels;
        }
        Ok(*self.wrong_pixels.entry(pair).or_insert(wrong))
    }

    pub(super) fn verdict(&mut self, settings: Settings) -> Result<Verdict> {
        if let Some(&known) = self.verdicts.get(&settings) {
            return Ok(known);
        }
        let options = diagnose::Options {
            optimises: false,
            budget_seconds: self.effort.diagnosis_seconds,
            ..diagnose::Options::new(settings.clone(), self.setup.size, self.setup.camera)
        };
        let report = &mut self.report;
        let spent = self.spent;
        let diagnosis =
            diagnose::run(&self.scene, &options, &mut |status| report(Status { spent, ..status }))?;
        Ok(*self.verdicts.entry(settings).or_insert(diagnosis.examination.verdict))
    }
}

fn missing(key: &str, kind: &str) -> Error {
    Error::Input(format!("the lab asks for {key}, which is no {kind} among the results"))
}

/// Looks up one part of a dotted path. An item of a list is found by the value of any of its fields, and every
/// member of null is null.
fn member<'a>(value: &'a Value, key: &str) -> Option<&'a Value> {
    match value {
        Value::Array(items) => items
            .iter()
            .find(|item| item.as_object().is_some_and(|fields| fields.values().any(|it| it == key))),
        Value::Null => Some(value),
        _ => value.get(key),
    }
}
