//! The samples of one race, and what they say.

use serde::Serialize;

use super::gain::Gain;
use super::looks::Look;
use super::sampler::Sample;
use crate::statistics::{Interval, Spread, Summary};

/// A sample that takes this many times as long as its entrant's quickest was disturbed by other work.
const SPIKE: f64 = 1.5;

/// The CPU limits a frame of which the device is busy for less than this share.
const BUSY_SHARE: f64 = 0.8;

/// One of the two ways to time a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Clock {
    /// The wall time of a whole frame.
    Frame,
    /// The device's own time. Where the CPU limits the frame, wall time is much the same whatever is drawn.
    Device,
}

impl Clock {
    fn read(self, sample: &Sample) -> Option<f64> {
        match self {
            Self::Frame => Some(sample.frame_ms),
            Self::Device => sample.device_ms,
        }
    }
}

pub struct Times {
    /// For each round, the sample of each entrant that ran in it.
    pub(super) rounds: Vec<Vec<Option<Sample>>>,
    /// The look at which each entrant stands.
    pub(super) looks: Vec<Look>,
    pub(super) earlier_noise: Spread,
    pub(super) is_cpu_device: bool,
    /// Whether another round would end after the time that the race was given.
    pub is_overtime: bool,
}

impl Times {
    pub fn entrants(&self) -> usize {
        self.looks.len()
    }

    pub fn samples(&self, entrant: usize) -> impl Iterator<Item = Sample> {
        self.rounds.iter().filter_map(move |round| *round.get(entrant)?)
    }

    pub fn summary(&self, entrant: usize, clock: Clock) -> Option<Summary> {
        Summary::of(self.samples(entrant).filter_map(|sample| clock.read(&sample)))
    }

    pub fn has_run(&self, entrant: usize) -> bool {
        self.samples(entrant).next().is_some()
    }

    /// The clock that tells the entrants apart: a GPU's own, where it waits for the CPU.
    pub fn telling_clock(&self) -> Clock {
        let busy_share = |entrant: usize| {
            let device = self.summary(entrant, Clock::Device).filter(|it| it.median > 0.0)?;
            Some(device.median / self.summary(entrant, Clock::Frame)?.median)
        };
        let shares: Option<Vec<f64>> =
            (0..self.entrants()).filter(|&it| self.has_run(it)).map(busy_share).collect();
        let waits = shares.is_some_and(|shares| shares.iter().any(|&share| share < BUSY_SHARE));
        if waits && !self.is_cpu_device { Clock::Device } else { Clock::Frame }
    }

    /// Whether more samples of an entrant could tell something new.
    pub fn is_open(&self, entrant: usize) -> bool {
        self.gain(entrant).is_none_or(|gain| !gain.is_settled())
    }

    /// An entrant's gain over the first. `None` until the two have run together twice.
    pub fn gain(&self, entrant: usize) -> Option<Gain> {
        self.gain_over(0, entrant)
    }

    pub fn gain_over(&self, base: usize, entrant: usize) -> Option<Gain> {
        let device = || self.speed_up(base, entrant, Clock::Device);
        Some(Gain {
            frame: self.speed_up(base, entrant, Clock::Frame)?,
            device: if self.is_cpu_device { None } else { device() },
        })
    }

    /// Ranks assume no distribution. Where they are too few, Student's
    /// interval stands in.
    pub fn speed_up(&self, base: usize, entrant: usize, clock: Clock) -> Option<Interval> {
        let [one, other] = [*self.looks.get(base)?, *self.looks.get(entrant)?];
        let look = if base != 0 && (entrant == 0 || one.rounds < other.rounds) { one } else { other };
        let pairs = self.pairs(base, entrant, clock, look.rounds);
        let by_student =
            || Interval::by_student(&without_spikes(&pairs), self.noise(clock, look.rounds), look.error_rate);
        let interval = Interval::by_ranks(&log_ratios(&pairs), look.error_rate).or_else(by_student)?;
        Some(interval.map(f64::exp))
    }

    /// Pairing the samples of one round cancels the machine's drift.
    fn pairs(&self, base: usize, entrant: usize, clock: Clock, rounds: usize) -> Vec<(f64, f64)> {
        let time = |round: &[Option<Sample>], entrant: usize| clock.read(round[entrant].as_ref()?);
        self.rounds
            .iter()
            .take(rounds)
            .filter_map(|round| time(round, base).zip(time(round, entrant)))
            .collect()
    }

    /// Noise is a share of the frame whatever is drawn, so each entrant can borrow the others' samples of it.
    pub(super) fn noise(&self, clock: Clock, rounds: usize) -> Spread {
        let spread = |entrant: usize| Spread::of(&without_spikes(&self.pairs(0, entrant, clock, rounds)));
        (1..self.entrants()).map(spread).fold(self.earlier_noise, Spread::pooled_with)
    }
}

fn log_ratios<'a>(pairs: impl IntoIterator<Item = &'a (f64, f64)>) -> Vec<f64> {
    pairs.into_iter().map(|(base_ms, own_ms)| (base_ms / own_ms).ln()).filter(|log| log.is_finite()).collect()
}

/// Ranks ignore a spike, but Student's interval does not, so spikes are left out while they are the few.
fn without_spikes(pairs: &[(f64, f64)]) -> Vec<f64> {
    let base_limit = SPIKE * pairs.iter().map(|pair| pair.0).fold(f64::MAX, f64::min);
    let own_limit = SPIKE * pairs.iter().map(|pair| pair.1).fold(f64::MAX, f64::min);
    let calm =
        log_ratios(pairs.iter().filter(|(base_ms, own_ms)| *base_ms <= base_limit && *own_ms <= own_limit));
    if 2 * calm.len() > pairs.len() { calm } else { log_ratios(pairs) }
}
