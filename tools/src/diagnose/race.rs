//! Times trials in turn until their differences are known well enough, or time is up.

use zlab_renderer::Settings;

use crate::error::Result;
use crate::image_error::ImageError;
use crate::statistics::{Interval, SMALLEST_EFFECT};

/// The fewest that give an interval.
const FEWEST_ROUNDS: usize = 4;
const ENOUGH_ROUNDS: usize = 12;
const MOST_ROUNDS: usize = 60;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Trial {
    pub settings: Settings,
    /// Draws what culling chose for the first trial of its race, and does not cull.
    pub is_frozen: bool,
}

/// A device, or in tests a simulation of one.
pub(super) trait Stopwatch {
    fn allows(&self, settings: &Settings) -> bool;
    /// Starts a race. `purpose` is for the user to read.
    fn enter(&mut self, purpose: &str, trials: &[Trial]);
    /// Milliseconds per frame. The first time also warms the trial up.
    fn time(&mut self, trial: usize) -> Result<f64>;
    /// The share of the budget that is gone.
    fn spent(&self) -> f64;
    /// Of a trial's picture against the first's.
    fn image_error(&mut self, trial: usize) -> Result<ImageError>;
}

/// For each trial, its time in each round.
pub(super) struct Times(pub Vec<Vec<f64>>);

impl Times {
    pub fn rounds(&self) -> usize {
        self.0[0].len()
    }

    /// For each round, what `trial` saves on `base`, as a share of the first trial's time.
    pub fn savings(&self, base: usize, trial: usize) -> Vec<f64> {
        (0..self.rounds())
            .map(|round| (self.0[base][round] - self.0[trial][round]) / self.0[0][round])
            .collect()
    }

    /// Each trial's interval is narrow, either outright or beside its effect.
    pub fn are_tight(&self) -> bool {
        let is_tight = |it: Interval| it.high - it.low < (2.0 * SMALLEST_EFFECT).max(it.median.abs() / 4.0);
        self.rounds() >= ENOUGH_ROUNDS
            && (1..self.0.len())
                .all(|trial| Interval::of_differences(&self.savings(0, trial)).is_some_and(is_tight))
    }
}

pub(super) fn is_significant(saving: &Interval) -> bool {
    !saving.contains(0.0) && saving.median.abs() >= SMALLEST_EFFECT
}

/// Runs shuffled rounds. Once there are intervals, `will_do` is asked after each, with the budget spent.
/// `None` if the budget ends before there are any.
pub(super) fn race(
    stopwatch: &mut dyn Stopwatch,
    purpose: &str,
    trials: &[Trial],
    will_do: impl Fn(&Times, f64) -> bool,
) -> Result<Option<Times>> {
    stopwatch.enter(purpose, trials);
    let mut times = Times(vec![Vec::new(); trials.len()]);
    let (mut order, mut random): (Vec<usize>, _) = ((0..trials.len()).collect(), fastrand::Rng::with_seed(0));
    for round in 1..=MOST_ROUNDS {
        for &trial in &order {
            if stopwatch.spent() >= 1.0 {
                times.0.iter_mut().for_each(|samples| samples.truncate(round - 1));
                return Ok((round > FEWEST_ROUNDS).then_some(times));
            }
            times.0[trial].push(stopwatch.time(trial)?);
        }
        if round >= FEWEST_ROUNDS && will_do(&times, stopwatch.spent()) {
            break;
        }
        random.shuffle(&mut order);
    }
    Ok(Some(times))
}
