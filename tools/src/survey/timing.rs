//! Times the worst views properly, and from them estimates the time of every place.

use serde::Serialize;
use zlab_renderer::{Counters, GpuScene};

use super::Options;
use super::guess::Guess;
use super::search::Counted;
use crate::budget::Budget;
use crate::error::Result;
use crate::interleave::Variant;
use crate::places::Places;
use crate::statistics::Summary;

const MIN_ROUNDS: usize = 3;
const MAX_ROUNDS: usize = 40;

pub struct Timed {
    pub view: Counted,
    pub frame_ms: Summary,
    pub device_ms: Option<Summary>,
    pub counters: Counters,
}

/// The CPU limits a frame of which the device is busy for less than this share.
const BUSY_SHARE: f64 = 0.8;

/// The clock that ranks places, and that the map shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Clock {
    /// The wall time of a whole frame.
    Frame,
    /// The device's own time. Where the CPU limits the frame, wall time is much the same in every place.
    Device,
}

impl Clock {
    pub(super) fn for_ranking(timed: &[Timed], is_cpu_device: bool) -> Self {
        let waits_for_cpu =
            |it: &Timed| it.device_ms.is_some_and(|ms| ms.median < BUSY_SHARE * it.frame_ms.median);
        let has_timestamps = timed.iter().all(|it| it.device_ms.is_some_and(|ms| ms.median > 0.0));
        if !is_cpu_device && has_timestamps && timed.iter().any(waits_for_cpu) {
            Self::Device
        } else {
            Self::Frame
        }
    }

    pub(super) fn read(self, frame_ms: Summary, device_ms: Option<Summary>) -> f64 {
        device_ms.filter(|_| self == Self::Device).unwrap_or(frame_ms).median
    }
}

impl Timed {
    pub fn ms(&self, clock: Clock) -> f64 {
        clock.read(self.frame_ms, self.device_ms)
    }
}

/// Settles a renderer on as many of `views` as there is time for, at least two, and times them in turn.
pub fn time(
    scene: &GpuScene,
    options: &Options,
    views: &[Counted],
    budget: &mut Budget,
) -> Result<Vec<Timed>> {
    let settling_end = (1.0 + budget.spent()) / 2.0;
    let mut variants = Vec::new();
    for view in views {
        if variants.len() >= 2 && budget.spent() > settling_end {
            break;
        }
        budget.tell("timing the worst places")?;
        variants.push((*view, Variant::new(scene, options.size, options.settings.clone(), &view.camera)?));
    }
    for round in 1..=MAX_ROUNDS {
        let began = budget.spent();
        fastrand::Rng::with_seed(round as u64).shuffle(&mut variants);
        for (view, variant) in &mut variants {
            budget.tell("timing the worst places")?;
            variant.sample_briefly(&view.camera)?;
        }
        if round >= MIN_ROUNDS && 2.0 * budget.spent() - began > 1.0 {
            break;
        }
    }
    let timed = |(view, variant): (Counted, Variant)| {
        let frame_ms = Summary::of(variant.frame_ms)?;
        Some(Timed {
            view,
            frame_ms,
            device_ms: Summary::of(variant.device_ms),
            counters: variant.last.counters,
        })
    };
    Ok(variants.into_iter().filter_map(timed).collect())
}

/// The time at each place, in its costliest direction: measured if it was timed, and otherwise modelled.
pub fn estimates(
    places: &Places,
    guesses: &[Guess],
    counted: &[Counted],
    timed: &[Timed],
    clock: Clock,
) -> Vec<f64> {
    let mut costs: Vec<Option<f64>> = vec![None; places.all.len()];
    for view in counted {
        costs[view.place] = Some(costs[view.place].map_or(view.cost, |known| known.max(view.cost)));
    }
    let known = Vec::from_iter(costs.iter().enumerate().filter_map(|(place, cost)| Some((place, (*cost)?))));
    // A guess is corrected by how far off the guesses were at the counted places around it.
    let corrected = |place: usize| {
        let mut weights = 0.0;
        let mut log_factor = 0.0;
        for &(other, cost) in &known {
            let weight = f64::from(places.all[place].eye.distance_squared(places.all[other].eye)).powi(-2);
            weights += weight;
            log_factor += weight * (cost / guesses[other].cost).ln();
        }
        guesses[place].cost * (log_factor / weights).exp()
    };
    let to_ms = fit(timed, clock);
    // What was only modelled must not outrank what was measured.
    let slowest = timed.iter().map(|it| it.ms(clock)).fold(0.0, f64::max);
    let modelled = |place: usize| to_ms(costs[place].unwrap_or_else(|| corrected(place))).min(slowest);
    let mut times = Vec::from_iter((0..costs.len()).map(modelled));
    timed.iter().for_each(|it| times[it.view.place] = it.ms(clock));
    times
}

/// The least-squares line from cost to time, or if that falls or starts below zero, the one through the origin.
fn fit(timed: &[Timed], clock: Clock) -> impl Fn(f64) -> f64 {
    let mean = |value: &dyn Fn(&Timed) -> f64| timed.iter().map(value).sum::<f64>() / timed.len() as f64;
    let cost = mean(&|it| it.view.cost);
    let ms = mean(&|it| it.ms(clock));
    let slope =
        mean(&|it| (it.view.cost - cost) * (it.ms(clock) - ms)) / mean(&|it| (it.view.cost - cost).powi(2));
    let slope = if slope > 0.0 && slope * cost < ms { slope } else { ms / cost };
    move |own| ms + slope * (own - cost)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gpu_that_waits_for_the_cpu_ranks_by_its_own_time() {
        let timed = |frame_ms: f64, device_ms: f64| Timed {
            view: Counted {
                place: 0,
                camera: zlab_scenes::Camera::look_at(glam::Vec3::Z, glam::Vec3::X),
                cost: 1.0,
            },
            frame_ms: Summary::of([frame_ms]).unwrap(),
            device_ms: Summary::of([device_ms]),
            counters: Counters::default(),
        };
        let waiting = [timed(1.01, 0.2), timed(1.0, 0.6)];
        let clock = Clock::for_ranking(&waiting, false);
        assert_eq!(waiting.each_ref().map(|it| it.ms(clock)), [0.2, 0.6]);
        assert_eq!(Clock::for_ranking(&waiting, true), Clock::Frame);
        assert_eq!(Clock::for_ranking(&[timed(5.0, 4.8), timed(9.0, 8.9)], false), Clock::Frame);
    }
}
