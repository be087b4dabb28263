//! The one way in which every command times things: in shuffled rounds, each entrant for as long as its question is
//! open, and within a time limit.

mod field;
mod gain;
mod looks;
mod sampler;
#[cfg(test)]
mod tests;
mod times;

use std::ops::RangeInclusive;

pub use self::field::{Entrant, Field};
pub use self::gain::Gain;
use self::looks::Look;
pub use self::sampler::{Sample, Sampler, play, play_alone};
pub use self::times::{Clock, Times};
use crate::error::Result;
use crate::statistics::Spread;
use crate::timing::WarmUp;

/// The fewest rounds that give an interval. A question that is still open after the most is about an effect too small
/// to matter.
const ROUNDS: RangeInclusive<usize> = 2..=60;

/// Noise changes with the frames, so earlier races count for no more than this many samples.
const EARLIER_NOISE_WEIGHT: usize = 8;

/// What a racer asks of whatever it times. Entrants are numbered from 0.
pub trait Timer {
    /// The seconds on the clock that a schedule's limits refer to.
    fn elapsed(&self) -> f64;

    /// Whether the device is the CPU, which has no clocks to raise and no time of its own.
    fn is_cpu(&self) -> bool;

    /// Gets an entrant ready, after all those before it. Returns the seconds that a sample of it will take.
    fn prepare(&mut self, entrant: usize) -> Result<f64>;

    fn time(&mut self, entrant: usize) -> Result<Sample>;

    /// Every entrant that is still running has had its turn.
    fn end_round(&mut self) -> Result<()> {
        Ok(())
    }
}

/// How long a race may run. Times are seconds on the timer's clock.
#[derive(Clone)]
pub struct Schedule {
    /// Each is compared with the first, which runs in every round. The last are left out when time is short.
    pub entrants: usize,
    /// How many entrants run their fewest rounds whatever `until` says, as long as `deadline` allows.
    pub essential: usize,
    pub rounds: RangeInclusive<usize>,
    /// When the race ends.
    pub until: f64,
    /// How long it may go on, for the entrants that stay open in overtime.
    pub overtime: f64,
    /// Nothing is begun that would end after this.
    pub deadline: f64,
    /// Whether an entrant may stop because of who is ahead. Its intervals then follow the plan in `looks.rs`.
    pub stops_when_decided: bool,
    /// Whether a GPU's clocks are raised first. A timer that warms its own entrants up needs none of that.
    pub warms_up: bool,
}

impl Schedule {
    /// A race that ends when each entrant is decided, or else at `until`.
    pub fn until(entrants: usize, until: f64) -> Self {
        Self {
            entrants,
            essential: 0,
            rounds: ROUNDS,
            until,
            overtime: until,
            deadline: until,
            stops_when_decided: true,
            warms_up: true,
        }
    }

    /// All entrants run the fewest of these rounds, and the rest while there is time before `until`.
    pub fn of_rounds(entrants: usize, rounds: RangeInclusive<usize>, until: f64) -> Self {
        Self {
            essential: entrants,
            rounds,
            deadline: f64::INFINITY,
            stops_when_decided: false,
            ..Self::until(entrants, until)
        }
    }
}

/// Runs races, and carries what it learns of the machine from one to the next.
#[derive(Default)]
pub struct Racer {
    /// The scatter of paired frame times so far, in logarithms.
    noise: Spread,
    /// The longest that getting one entrant ready has taken. A huge mesh makes that seconds.
    longest_preparation: f64,
}

impl Racer {
    /// Runs all entrants to the end of the schedule.
    pub fn run_all(timer: &mut dyn Timer, schedule: &Schedule) -> Result<Times> {
        Self::default().run(timer, schedule, |_, _| true)
    }

    /// Runs the entrants for which `is_open` holds, until none is left or time is up.
    pub fn run(
        &mut self,
        timer: &mut dyn Timer,
        schedule: &Schedule,
        is_open: impl Fn(&Times, usize) -> bool,
    ) -> Result<Times> {
        let mut seconds = self.admit(timer, schedule)?;
        let mut times = Times {
            rounds: Vec::new(),
            looks: vec![Look::ONLY; schedule.entrants],
            earlier_noise: self.noise.weighing_at_most(EARLIER_NOISE_WEIGHT),
            is_cpu_device: timer.is_cpu(),
            is_overtime: false,
        };
        let mut running = Vec::from_iter(0..seconds.len());
        // A lone entrant has nothing to be compared with, but its own time may be what is wanted.
        let fewest_running = if schedule.stops_when_decided { 2 } else { running.len().clamp(1, 2) };
        if running.len() >= fewest_running && schedule.warms_up && !timer.is_cpu() {
            raise_clocks(timer, schedule.until)?;
        }
        // The intervals rest on an order that the noise knows nothing of, so it differs from race to race.
        let mut random = fastrand::Rng::with_seed(timer.elapsed().to_bits());
        while times.rounds.len() < *schedule.rounds.end() {
            let end_of_round =
                |running: &[usize]| timer.elapsed() + running.iter().map(|&it| seconds[it]).sum::<f64>();
            let mut limit = schedule.deadline;
            if times.rounds.len() >= *schedule.rounds.start() {
                times.is_overtime = false;
                set_looks(&mut times, &running, schedule, Look::latest);
                // Between two looks the intervals stay as they were.
                let rounds = times.rounds.len();
                if !schedule.stops_when_decided
                    || rounds == Look::latest(rounds).rounds.max(*schedule.rounds.start())
                {
                    running.retain(|&entrant| entrant == 0 || is_open(&times, entrant));
                }
                times.is_overtime = end_of_round(&running) > schedule.until;
                if times.is_overtime {
                    let timed_out =
                        Vec::from_iter(running.extract_if(.., |it| *it != 0 && !is_open(&times, *it)));
                    set_looks(&mut times, &timed_out, schedule, Look::last);
                }
                limit = schedule.overtime;
            }
            if running.len() < fewest_running || end_of_round(&running) > limit {
                break;
            }
            // Every other round is the last one backwards, so that drift cannot favour one entrant for a few in a row.
            match times.rounds.len() % 2 {
                0 => random.shuffle(&mut running),
                _ => running.reverse(),
            }
            let mut round = vec![None; schedule.entrants];
            for &entrant in &running {
                let before = timer.elapsed();
                round[entrant] = Some(timer.time(entrant)?);
                seconds[entrant] = timer.elapsed() - before;
            }
            times.rounds.push(round);
            timer.end_round()?;
        }
        set_looks(&mut times, &running, schedule, Look::last);
        self.noise = times.noise(Clock::Frame, usize::MAX);
        Ok(times)
    }

    /// Prepares as many entrants as leave time for a few rounds. Returns the seconds that a sample of each takes.
    fn admit(&mut self, timer: &mut dyn Timer, schedule: &Schedule) -> Result<Vec<f64>> {
        let fewest_rounds = *ROUNDS.start() as f64;
        let mut seconds: Vec<f64> = Vec::new();
        let mut preparation: f64 = 0.0;
        for entrant in 0..schedule.entrants {
            // The next entrant is taken to cost what the first does.
            let next = seconds.first().copied().unwrap_or(0.0);
            let round = seconds.iter().sum::<f64>() + next;
            let now = timer.elapsed();
            let fits = match entrant < schedule.essential {
                true => now + next + fewest_rounds * round < schedule.deadline,
                false => now + preparation.max(2.0 * next) + (fewest_rounds + 1.0) * round < schedule.until,
            };
            if !fits || now + self.longest_preparation > schedule.deadline {
                break;
            }
            seconds.push(timer.prepare(entrant)?);
            preparation = timer.elapsed() - now;
            self.longest_preparation = self.longest_preparation.max(preparation);
        }
        Ok(seconds)
    }
}

fn set_looks(times: &mut Times, entrants: &[usize], schedule: &Schedule, look_after: fn(usize) -> Look) {
    if schedule.stops_when_decided {
        let look = look_after(times.rounds.len());
        entrants.iter().for_each(|&entrant| times.looks[entrant] = look);
    }
}

/// A GPU slows its clocks while pipelines are built, so the first entrant runs until its times settle.
fn raise_clocks(timer: &mut dyn Timer, until: f64) -> Result<()> {
    let began = timer.elapsed();
    let mut warm_up = WarmUp::new(false);
    while timer.elapsed() < began + (until - began) / 3.0 {
        let sample = timer.time(0)?;
        if warm_up.is_done_after(sample.device_ms.unwrap_or(sample.frame_ms), (timer.elapsed() - began) * 1e3)
        {
            break;
        }
    }
    Ok(())
}
