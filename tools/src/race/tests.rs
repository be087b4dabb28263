//! Races on simulated noise.

use super::*;
use crate::statistics::{Interval, Outcome};

#[derive(Clone, Copy, Debug)]
enum Noise {
    Quiet,
    Rough,
    /// Other work doubles the time, in bursts of some samples.
    Bursts,
    /// The machine's speed swings by a third, over a few rounds.
    Drift,
    HeavyTails,
    /// The second of a round finds the caches warm.
    Order,
}

const NOISES: [Noise; 6] =
    [Noise::Quiet, Noise::Rough, Noise::Bursts, Noise::Drift, Noise::HeavyTails, Noise::Order];

struct Simulated {
    noise: Noise,
    speed_up: f64,
    random: fastrand::Rng,
    elapsed: f64,
    samples: usize,
    is_in_burst: bool,
    /// A GPU's frames take at least this long to record.
    cpu_ms: Option<f64>,
}

impl Simulated {
    fn new(noise: Noise, speed_up: f64, seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        Self { noise, speed_up, elapsed: random.f64(), random, samples: 0, is_in_burst: false, cpu_ms: None }
    }
}

impl Timer for Simulated {
    fn elapsed(&self) -> f64 {
        self.elapsed
    }

    fn is_cpu(&self) -> bool {
        self.cpu_ms.is_none()
    }

    fn prepare(&mut self, _: usize) -> Result<f64> {
        self.elapsed += 0.3;
        Ok(0.1)
    }

    fn time(&mut self, entrant: usize) -> Result<Sample> {
        self.samples += 1;
        let exponential = -self.random.f64().max(1e-12).ln();
        let disturbance = match self.noise {
            Noise::Quiet => 1.0,
            Noise::Rough => 1.0 + 0.1 * exponential,
            Noise::Bursts => {
                self.is_in_burst ^= self.random.f64() < if self.is_in_burst { 0.25 } else { 0.05 };
                if self.is_in_burst { 2.0 } else { 1.0 }
            }
            Noise::Drift => 1.0 + 0.3 * (self.elapsed * 1.5).sin(),
            Noise::HeavyTails => 1.0 + 0.02 * (exponential / 1.2).exp(),
            Noise::Order => 1.0 + 0.05 * (self.samples % 2) as f64,
        };
        let ms = 100.0 * disturbance * (1.0 + 0.03 * self.random.f64())
            / if entrant == 1 { self.speed_up } else { 1.0 };
        self.elapsed += ms / 1e3;
        Ok(Sample { frame_ms: ms.max(self.cpu_ms.unwrap_or(0.0)), cpu_ms: 0.0, device_ms: Some(ms) })
    }
}

/// The outcome of a race that stops once it is decided, and its rounds.
fn race(noise: Noise, speed_up: f64, seed: u64) -> (Outcome, usize) {
    let timer = &mut Simulated::new(noise, speed_up, seed);
    let times = Racer::default().run(timer, &Schedule::until(2, 1e9), Times::is_open).unwrap();
    (times.gain(1).unwrap().outcome(), times.rounds.len())
}

/// The same for a rule that spends the whole 1% at every look: the sign test after each round from 12 to 40.
fn race_looking_always(noise: Noise, speed_up: f64, seed: u64) -> (Outcome, usize) {
    let times =
        Racer::run_all(&mut Simulated::new(noise, speed_up, seed), &Schedule::of_rounds(2, 40..=40, 0.0))
            .unwrap();
    let ratios = Vec::from_iter(times.samples(0).zip(times.samples(1)).map(|(a, b)| a.frame_ms / b.frame_ms));
    let mut looks =
        (12..=40).map(|rounds| (Outcome::of(Interval::of(ratios[..rounds].iter().copied())), rounds));
    looks.find(|(outcome, _)| *outcome != Outcome::Undecided).unwrap_or((Outcome::Undecided, 40))
}

#[test]
fn equal_variants_are_called_different_in_at_most_one_race_of_a_hundred() {
    for noise in NOISES {
        let outcomes = (0..3000).map(|seed| race(noise, 1.0, seed).0);
        let wrong = outcomes.filter(|it| matches!(it, Outcome::Faster | Outcome::Slower)).count();
        println!("{noise:?}: {wrong} of 3000");
        assert!(wrong <= 30, "{noise:?}: {wrong} of 3000");
    }
}

#[test]
fn a_gain_of_a_fifth_is_found_as_often_and_as_soon_as_by_looking_after_every_round() {
    for noise in NOISES {
        let [(found, rounds), (found_before, rounds_before)] = [race, race_looking_always].map(|rule| {
            let races = Vec::from_iter((0..500).map(|seed| rule(noise, 1.2, seed)));
            let found = races.iter().filter(|(outcome, _)| *outcome == Outcome::Faster).count();
            (found, races.iter().map(|(_, rounds)| *rounds as f64).sum::<f64>() / 500.0)
        });
        let figures =
            format!("{noise:?}: {found} in {rounds} rounds, against {found_before} in {rounds_before}");
        println!("{figures}");
        assert!(found + 5 >= found_before && rounds <= rounds_before, "{figures}");
    }
}

#[test]
fn a_race_keeps_its_time_limit_by_leaving_out_the_last_entrants() {
    let timer = &mut Simulated::new(Noise::Quiet, 1.0, 0);
    let times = Racer::run_all(timer, &Schedule::until(20, 5.0)).unwrap();
    assert!(timer.elapsed < 5.05 && times.gain(3).is_some() && !times.has_run(19), "{}", timer.elapsed);
}

#[test]
fn a_gpu_that_waits_for_the_cpu_is_timed_by_its_own_clock() {
    for (cpu_ms, clock) in [(None, Clock::Frame), (Some(10.0), Clock::Frame), (Some(500.0), Clock::Device)] {
        let timer = &mut Simulated { cpu_ms, ..Simulated::new(Noise::Quiet, 2.0, 0) };
        let times = Racer::run_all(timer, &Schedule::of_rounds(2, 8..=8, 60.0)).unwrap();
        assert_eq!((times.telling_clock(), times.gain(1).unwrap().outcome()), (clock, Outcome::Faster));
    }
}
