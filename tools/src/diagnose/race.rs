//! Times trials in turn, each for only as long as its question is open.

use super::stopwatch::{Sample, Stopwatch, Trial};
use crate::error::Result;
use crate::statistics::{Interval, Outcome, Spread};
use crate::timing::WarmUp;

/// The fewest rounds that give an interval, with the noise pooled over all trials.
const MIN_ROUNDS: usize = 2;

/// A question that is still open after this many rounds is about an effect too small to matter.
const MAX_ROUNDS: usize = 60;

/// A sample that takes this many times as long as its trial's quickest was disturbed by other work.
const SPIKE: f64 = 1.5;

/// Noise changes with the frames, so earlier races count for no more than this many samples.
const EARLIER_NOISE_WEIGHT: usize = 8;

/// Runs the races of one diagnosis within its budget.
pub(super) struct Racer<'a> {
    pub stopwatch: &'a mut dyn Stopwatch,
    pub budget_seconds: f64,
    /// The scatter of paired frame times so far, in logarithms.
    noise: Spread,
    /// The most of the budget that getting one trial ready has taken. A huge mesh makes that seconds.
    longest_preparation: f64,
    /// Whether the budget has kept any trial from being timed.
    pub ran_short: bool,
}

/// What to race. Every other trial is compared with the first, which runs in every round.
pub(super) struct Race<'a> {
    pub purpose: &'a str,
    /// The most important come first, since the last are left out when time is short.
    pub trials: &'a [Trial],
    /// How many trials run whatever `until` says, as long as any budget is left.
    pub essential: usize,
    /// The share of the budget at which the race ends.
    pub until: f64,
    /// The share up to which it may go on, for the trials that stay open in overtime.
    pub overtime: f64,
}

impl<'a> Race<'a> {
    /// A race with no essential trials and no overtime.
    pub fn new(purpose: &'a str, trials: &'a [Trial], until: f64) -> Self {
        Self { purpose, trials, essential: 0, until, overtime: until }
    }
}

/// The samples of one race.
pub(super) struct Times {
    /// For each round, the sample of each trial that ran in it.
    rounds: Vec<Vec<Option<Sample>>>,
    pub trials: usize,
    earlier_noise: Spread,
    is_cpu_device: bool,
    /// Whether another round would end after the race's `until`.
    pub is_overtime: bool,
}

/// How many times as fast one trial is as another.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gain {
    pub frame: Interval,
    /// By device time alone. `None` if the device is the CPU, or has no timestamps.
    pub device: Option<Interval>,
}

impl<'a> Racer<'a> {
    pub fn new(stopwatch: &'a mut dyn Stopwatch, budget_seconds: f64) -> Self {
        Self {
            stopwatch,
            budget_seconds,
            noise: Spread::default(),
            longest_preparation: 0.0,
            ran_short: false,
        }
    }

    /// The share of the budget that is gone.
    pub fn spent(&self) -> f64 {
        self.stopwatch.elapsed() / self.budget_seconds
    }

    /// The share of the budget that will be spent once `share` of the time from now to `until` has passed.
    pub fn share_of_rest(&self, share: f64, until: f64) -> f64 {
        self.spent() + share * (until - self.spent())
    }

    /// Runs shuffled rounds of the trials for which `is_open` holds, until none is left or time is up.
    pub fn run(&mut self, race: &Race, is_open: impl Fn(&Times, usize) -> bool) -> Result<Times> {
        self.stopwatch.enter(race.purpose, race.trials);
        let mut costs = self.admit(race)?;
        let mut times = Times {
            rounds: Vec::new(),
            trials: race.trials.len(),
            earlier_noise: self.noise.weighing_at_most(EARLIER_NOISE_WEIGHT),
            is_cpu_device: self.stopwatch.is_cpu(),
            is_overtime: false,
        };
        let mut running = Vec::from_iter(0..costs.len());
        if running.len() > 1 && !times.is_cpu_device {
            self.raise_clocks(race.until)?;
        }
        let mut random = fastrand::Rng::with_seed(0);
        while times.rounds.len() < MAX_ROUNDS {
            let end_of_round =
                |running: &[usize]| self.spent() + running.iter().map(|&it| costs[it]).sum::<f64>();
            let mut deadline = 1.0;
            if times.rounds.len() >= MIN_ROUNDS {
                running.retain(|&trial| trial == 0 || is_open(&times, trial));
                times.is_overtime = end_of_round(&running) > race.until;
                running.retain(|&trial| trial == 0 || is_open(&times, trial));
                deadline = race.overtime;
            }
            if running.len() < 2 || end_of_round(&running) > deadline {
                break;
            }
            random.shuffle(&mut running);
            let mut round = vec![None; race.trials.len()];
            for &trial in &running {
                let before = self.spent();
                round[trial] = Some(self.stopwatch.time(trial)?);
                costs[trial] = self.spent() - before;
            }
            times.rounds.push(round);
        }
        self.noise = times.noise(|sample| Some(sample.frame_ms));
        self.ran_short |= (1..times.trials).any(|trial| times.gain(trial).is_none());
        Ok(times)
    }

    /// Prepares as many trials as leave time for a few rounds. Returns the share of the budget that a sample
    /// of each takes.
    fn admit(&mut self, race: &Race) -> Result<Vec<f64>> {
        let mut costs: Vec<f64> = Vec::new();
        for trial in 0..race.trials.len() {
            // The next trial is taken to cost what the first does, and to need two frames to get ready.
            let next = costs.first().copied().unwrap_or(0.0);
            let round = costs.iter().sum::<f64>() + next;
            let fits = match trial < race.essential {
                true => self.spent() + next + MIN_ROUNDS as f64 * round < 1.0,
                false => self.spent() + 2.0 * next + (MIN_ROUNDS + 1) as f64 * round < race.until,
            };
            let before = self.spent();
            if !fits || before + self.longest_preparation > 1.0 {
                break;
            }
            costs.push(self.stopwatch.prepare(trial)? / self.budget_seconds);
            self.longest_preparation = self.longest_preparation.max(self.spent() - before);
        }
        Ok(costs)
    }

    /// A GPU slows its clocks while pipelines are built, so the first trial runs until its times settle.
    fn raise_clocks(&mut self, until: f64) -> Result<()> {
        let began = self.stopwatch.elapsed();
        let deadline = self.spent() + (until - self.spent()) / 3.0;
        let mut warm_up = WarmUp::new(false);
        while self.spent() < deadline {
            let sample = self.stopwatch.time(0)?;
            let elapsed_ms = (self.stopwatch.elapsed() - began) * 1e3;
            if warm_up.is_done_after(sample.device_ms.unwrap_or(sample.frame_ms), elapsed_ms) {
                break;
            }
        }
        Ok(())
    }
}

/// Reads one of a sample's times.
type Clock = fn(&Sample) -> Option<f64>;

impl Times {
    pub fn samples(&self, trial: usize) -> impl Iterator<Item = Sample> {
        self.rounds.iter().filter_map(move |round| *round.get(trial)?)
    }

    pub fn has_run(&self, trial: usize) -> bool {
        self.samples(trial).next().is_some()
    }

    /// Whether more samples of a trial could tell something new.
    pub fn is_open(&self, trial: usize) -> bool {
        self.gain(trial).is_none_or(|gain| !gain.is_settled())
    }

    /// A trial's gain over the first. `None` until the two have run together often enough.
    pub fn gain(&self, trial: usize) -> Option<Gain> {
        self.gain_over(0, trial)
    }

    pub fn gain_over(&self, base: usize, trial: usize) -> Option<Gain> {
        let device = || self.speed_up(base, trial, |sample| sample.device_ms);
        Some(Gain {
            frame: self.speed_up(base, trial, |sample| Some(sample.frame_ms))?,
            device: if self.is_cpu_device { None } else { device() },
        })
    }

    fn speed_up(&self, base: usize, trial: usize, clock: Clock) -> Option<Interval> {
        let logs = self.log_ratios(base, trial, clock, f64::INFINITY);
        let interval = match logs.len() < Interval::FEWEST_SAMPLES {
            true => Interval::by_student(&self.without_spikes(base, trial, clock), self.noise(clock)),
            false => Interval::of_differences(&logs),
        };
        Some(interval?.map(f64::exp))
    }

    /// Pairing the samples of one round cancels the machine's drift. A round is left out if either trial took
    /// over `limit` times as long as it did at its quickest.
    fn log_ratios(&self, base: usize, trial: usize, clock: Clock, limit: f64) -> Vec<f64> {
        let time = |round: &[Option<Sample>], trial: usize| clock(round.get(trial)?.as_ref()?);
        let pairs =
            Vec::from_iter(self.rounds.iter().filter_map(|round| time(round, base).zip(time(round, trial))));
        let base_limit = limit * pairs.iter().map(|pair| pair.0).fold(f64::MAX, f64::min);
        let trial_limit = limit * pairs.iter().map(|pair| pair.1).fold(f64::MAX, f64::min);
        let calm =
            pairs.into_iter().filter(|&(base_ms, trial_ms)| base_ms <= base_limit && trial_ms <= trial_limit);
        calm.map(|(base_ms, trial_ms)| (base_ms / trial_ms).ln()).filter(|log| log.is_finite()).collect()
    }

    /// Ranks ignore a spike, but Student's interval does not, so spikes are left out while they are the few.
    fn without_spikes(&self, base: usize, trial: usize, clock: Clock) -> Vec<f64> {
        let [calm, all] = [SPIKE, f64::INFINITY].map(|limit| self.log_ratios(base, trial, clock, limit));
        if 2 * calm.len() > all.len() { calm } else { all }
    }

    /// Noise is a share of the frame whatever is drawn, so each trial can borrow the others' samples of it.
    fn noise(&self, clock: Clock) -> Spread {
        let spreads = (1..self.trials).map(|trial| Spread::of(&self.without_spikes(0, trial, clock)));
        spreads.fold(self.earlier_noise, Spread::pooled_with)
    }
}

impl Gain {
    pub const NONE: Self = Self { frame: Interval::exactly(1.0), device: None };

    /// By frame time, unless the CPU hides from that what the device gains or loses.
    pub fn outcome(&self) -> Outcome {
        match (self.frame.outcome(), self.device.map(|device| device.outcome())) {
            (Outcome::Same | Outcome::Undecided, Some(device @ (Outcome::Faster | Outcome::Slower))) => {
                device
            }
            (Outcome::Same, Some(Outcome::Undecided)) => Outcome::Undecided,
            (frame, _) => frame,
        }
    }

    /// One figure to rank by: the geometric mean of both clocks. Device time never outweighs a slower frame.
    pub fn score(&self) -> f64 {
        let frame = self.frame.median;
        let both = self.device.map_or(frame, |device| (frame * device.median).sqrt());
        if self.frame.outcome() == Outcome::Slower { both.min(frame) } else { both }
    }

    /// Whether more samples would tell nothing new. Looking after every round invites a lucky streak, so an
    /// effect must be well clear of the noise.
    pub fn is_settled(&self) -> bool {
        [self.frame].into_iter().chain(self.device).all(|interval| {
            let width = (interval.high / interval.low).ln();
            let has_many = interval.samples >= Interval::FEWEST_SAMPLES;
            width < interval.median.ln().abs() || (has_many && interval.outcome() == Outcome::Same)
        })
    }

    pub fn inverse(self) -> Self {
        Self { frame: self.frame.map(f64::recip), device: self.device.map(|it| it.map(f64::recip)) }
    }

    /// This gain on top of an earlier one.
    pub fn after(self, earlier: Self) -> Self {
        let product = |a: Interval, b: Interval| a.map(f64::ln).plus(b.map(f64::ln)).map(f64::exp);
        Self {
            frame: product(self.frame, earlier.frame),
            device: self.device.map(|device| product(device, earlier.device.unwrap_or(earlier.frame))),
        }
    }
}
