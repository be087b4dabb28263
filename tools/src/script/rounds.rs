//! Times the rounds of one case for the racer, and keeps each in the results as it ends.

use std::path::Path;
use std::time::{Duration, Instant};

use super::measure::{Bench, summarise};
use crate::error::Result;
use crate::files;
use crate::race::{Sample, Timer};
use crate::results::{Frame, Results, StageFrame};
use crate::timing::median;

/// `results.json` is rewritten this often, so that even a crash loses little.
const CHECKPOINT: Duration = Duration::from_secs(3);

pub(super) struct Rounds<'a, 'b> {
    bench: &'a mut Bench<'b>,
    /// The case is the last of these.
    results: &'a mut Results,
    folder: &'a Path,
    go_on: &'a mut dyn FnMut() -> Result<()>,
    round: usize,
    /// The turns of this round so far. They count only once every variant has had one.
    turns: Vec<Turn>,
    saved: Instant,
}

struct Turn {
    variant: usize,
    frames: Vec<Frame>,
    stages: StageFrame,
}

impl<'a, 'b> Rounds<'a, 'b> {
    pub fn new(
        bench: &'a mut Bench<'b>,
        results: &'a mut Results,
        folder: &'a Path,
        go_on: &'a mut dyn FnMut() -> Result<()>,
    ) -> Self {
        Self { bench, results, folder, go_on, round: 0, turns: Vec::new(), saved: Instant::now() }
    }
}

impl Timer for Rounds<'_, '_> {
    fn elapsed(&self) -> f64 {
        self.bench.began.elapsed().as_secs_f64()
    }

    fn is_cpu(&self) -> bool {
        self.bench.scene.gpu().info().is_cpu()
    }

    fn prepare(&mut self, variant: usize) -> Result<f64> {
        (self.go_on)()?;
        self.bench.warm_up(variant)?;
        Ok(0.0)
    }

    fn time(&mut self, variant: usize) -> Result<Sample> {
        (self.go_on)()?;
        let (frames, stages) = self.bench.sample(variant, self.round)?;
        let sample = Sample::of_wall_time(median(frames.iter().map(|it| it.frame_ms)).unwrap_or(f64::NAN));
        self.turns.push(Turn { variant, frames, stages });
        Ok(sample)
    }

    fn end_round(&mut self) -> Result<()> {
        self.round += 1;
        let Some(case) = self.results.cases.last_mut() else { return Ok(()) };
        for Turn { variant, frames, stages } in self.turns.drain(..) {
            case.variants[variant].frames.extend(frames);
            case.variants[variant].stage_frames.push(stages);
        }
        summarise(case, self.bench.scene.gpu().info());
        if self.saved.elapsed() > CHECKPOINT || self.round == self.bench.plan.rounds {
            files::write_json(&self.folder.join("results.json"), self.results)?;
            self.saved = Instant::now();
        }
        Ok(())
    }
}
