//! Times the worst views properly, and from them estimates the time of every place.

use zlab_renderer::{Counters, GpuScene};

use super::Options;
use super::guess::Guess;
use super::search::Counted;
use crate::budget::Budget;
use crate::error::Result;
use crate::places::Places;
use crate::race::{Clock, Entrant, Field, Racer, Schedule};
use crate::statistics::Summary;

/// The worst view is timed once however late it is, since without it there is no survey.
const ROUNDS: std::ops::RangeInclusive<usize> = 1..=40;

pub struct Timed {
    pub view: Counted,
    pub frame_ms: Summary,
    pub device_ms: Option<Summary>,
    pub counters: Counters,
}

/// The median by `clock`.
pub fn read(clock: Clock, frame_ms: Summary, device_ms: Option<Summary>) -> f64 {
    device_ms.filter(|_| clock == Clock::Device).unwrap_or(frame_ms).median
}

impl Timed {
    pub fn ms(&self, clock: Clock) -> f64 {
        read(clock, self.frame_ms, self.device_ms)
    }
}

/// Times as many of `views` as the budget has room for, in turn. Returns them, and the clock to rank them by.
pub fn time(
    scene: &GpuScene,
    options: &Options,
    views: &[Counted],
    budget: &mut Budget,
) -> Result<(Vec<Timed>, Clock)> {
    let entrant = |view: &Counted| Entrant {
        scene: scene.clone(),
        settings: options.settings.clone(),
        camera: view.camera,
    };
    let schedule =
        Schedule { essential: 1, ..Schedule::of_rounds(views.len(), ROUNDS, budget.seconds_until(1.0)) };
    let go_on = &mut || budget.tell("timing the worst places");
    let mut field = Field::new(views.iter().map(entrant).collect(), options.size, go_on);
    let times = Racer::run_all(&mut field, &schedule)?;
    let timed = field.samplers.into_iter().enumerate().filter_map(|(index, sampler)| {
        Some(Timed {
            view: views[index],
            frame_ms: times.summary(index, Clock::Frame)?,
            device_ms: times.summary(index, Clock::Device),
            counters: sampler.last.counters,
        })
    });
    Ok((timed.collect(), times.telling_clock()))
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
