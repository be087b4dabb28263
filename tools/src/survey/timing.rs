//! Times the worst views properly, and from them estimates the time of every place.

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
const MAX_ROUNDS: usize = 15;

pub struct Timed {
    pub view: Counted,
    pub frame_ms: Summary,
    pub device_ms: Option<Summary>,
    pub counters: Counters,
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

/// The frame time at each place, in its costliest direction: measured if it was timed, and otherwise modelled.
pub fn estimates(places: &Places, guesses: &[Guess], counted: &[Counted], timed: &[Timed]) -> Vec<f64> {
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
    let to_ms = fit(timed);
    // What was only modelled must not outrank what was measured.
    let slowest = timed.iter().map(|it| it.frame_ms.median).fold(0.0, f64::max);
    let modelled = |place: usize| to_ms(costs[place].unwrap_or_else(|| corrected(place))).min(slowest);
    let mut times = Vec::from_iter((0..costs.len()).map(modelled));
    timed.iter().for_each(|it| times[it.view.place] = it.frame_ms.median);
    times
}

/// The least-squares line from cost to time, or if that falls or starts below zero, the one through the origin.
fn fit(timed: &[Timed]) -> impl Fn(f64) -> f64 {
    let mean = |value: &dyn Fn(&Timed) -> f64| timed.iter().map(value).sum::<f64>() / timed.len() as f64;
    let cost = mean(&|it| it.view.cost);
    let ms = mean(&|it| it.frame_ms.median);
    let slope = mean(&|it| (it.view.cost - cost) * (it.frame_ms.median - ms))
        / mean(&|it| (it.view.cost - cost).powi(2));
    let slope = if slope > 0.0 && slope * cost < ms { slope } else { ms / cost };
    move |own| ms + slope * (own - cost)
}
