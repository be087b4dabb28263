//! The races of one diagnosis, whose limits are shares of its budget.

use super::stopwatch::{Stopwatch, Trial};
use crate::error::Result;
use crate::race::{Racer, Schedule, Times};

pub(super) struct Races<'a> {
    pub stopwatch: &'a mut dyn Stopwatch,
    pub budget_seconds: f64,
    racer: Racer,
    /// Whether the budget has kept any trial from being timed.
    pub ran_short: bool,
}

/// What to race. The fields are those of a [`Schedule`].
pub(super) struct Race<'a> {
    pub purpose: &'a str,
    pub trials: &'a [Trial],
    pub essential: usize,
    pub until: f64,
    pub overtime: f64,
    pub stops_when_decided: bool,
}

impl<'a> Race<'a> {
    /// A race with no essential trials and no overtime.
    pub fn new(purpose: &'a str, trials: &'a [Trial], until: f64) -> Self {
        Self { purpose, trials, essential: 0, until, overtime: until, stops_when_decided: true }
    }
}

impl<'a> Races<'a> {
    pub fn new(stopwatch: &'a mut dyn Stopwatch, budget_seconds: f64) -> Self {
        Self { stopwatch, budget_seconds, racer: Racer::default(), ran_short: false }
    }

    /// The share of the budget that is gone.
    pub fn spent(&self) -> f64 {
        self.stopwatch.elapsed() / self.budget_seconds
    }

    /// The share of the budget that will be spent once `share` of the time from now to `until` has passed.
    pub fn share_of_rest(&self, share: f64, until: f64) -> f64 {
        self.spent() + share * (until - self.spent())
    }

    pub fn run(&mut self, race: &Race, is_open: impl Fn(&Times, usize) -> bool) -> Result<Times> {
        self.stopwatch.enter(race.purpose, race.trials);
        let entrants = if race.trials.len() > 1 { race.trials.len() } else { 0 };
        let schedule = Schedule {
            essential: race.essential,
            overtime: race.overtime * self.budget_seconds,
            deadline: self.budget_seconds,
            stops_when_decided: race.stops_when_decided,
            ..Schedule::until(entrants, race.until * self.budget_seconds)
        };
        let times = self.racer.run(self.stopwatch, &schedule, is_open)?;
        self.ran_short |= (1..entrants).any(|trial| times.gain(trial).is_none());
        Ok(times)
    }
}
