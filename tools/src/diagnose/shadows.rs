//! The shadows' share of a frame. Their maps pass through every stage at a size of their own, which would blur
//! what the other probes find. So they are taken away first, and the rest is examined without them.

use zlab_renderer::Settings;

use super::probes::{self, Examination, LeftOut, ProbeResult};
use super::race::{Race, Races};
use super::shares::Share;
use super::stage::Verdict;
use super::stopwatch::{Trial, Workload};
use crate::error::Result;
use crate::race::Times;
use crate::statistics::{Interval, Outcome, Summary};
use crate::text::saving;

const NAME: &str = "no shadows";
const CHANGE: &str = "shadows=off";
/// The probe gets this much of the time that the examination has.
const BUDGET_SHARE: f64 = 0.3;

/// Finds the bottleneck of `base`, with or without shadows, and stops at the share `until` of the budget.
pub(super) fn examine(
    races: &mut Races,
    base: &Settings,
    workload: &Workload,
    until: f64,
) -> Result<Examination> {
    if base.get("shadows")? == "off" {
        return probes::examine(races, base, workload, until);
    }
    let without = base.with(CHANGE)?;
    let trials = [Trial::culled(base), Trial::culled(&without)];
    let end = races.share_of_rest(BUDGET_SHARE, until);
    let race = Race {
        essential: 2,
        overtime: until,
        stops_when_decided: false,
        ..Race::new("probing", &trials, end)
    };
    let is_open = |times: &Times, trial: usize| {
        times
            .gain(trial)
            .is_none_or(|gain| !times.is_overtime && gain.frame.samples < Interval::FEWEST_SAMPLES)
    };
    let times = races.run(&race, is_open)?;

    let mut examination = probes::examine(races, &without, workload, until)?;
    match times.gain(1) {
        Some(gain) => add_shadows(&mut examination, gain.on_device()),
        None => {
            examination
                .left_out
                .push(LeftOut { name: NAME.into(), reason: "the budget had no room to run it".into() });
            examination.reasoning += " That is without the shadows, which were not measured.";
        }
    }
    examination.frame_ms = Summary::of(times.samples(0).map(|sample| sample.frame_ms));
    examination.device_ms = Summary::of(times.samples(0).filter_map(|sample| sample.device_ms));
    Ok(examination)
}

/// Makes an examination of a frame without shadows into one of the whole. `speed_up` is what leaving them out gains.
fn add_shadows(examination: &mut Examination, speed_up: Interval) {
    let effect = speed_up.map(|it| 1.0 - 1.0 / it);
    let share = effect.map(|it| it.clamp(0.0, 1.0));
    let of_whole = |part: Interval| part.map(|it| it * (1.0 - share.median));
    examination.shares.iter_mut().for_each(|it| it.share = of_whole(it.share));
    examination.probes.iter_mut().for_each(|it| it.effect = of_whole(it.effect));

    let outcome = speed_up.outcome();
    let significant = matches!(outcome, Outcome::Faster | Outcome::Slower);
    let stage = Verdict::Shadows;
    let probe = ProbeResult {
        name: NAME.into(),
        stage: Some(stage),
        changes: vec![CHANGE.into()],
        effect,
        significant,
        outcome,
    };
    examination.probes.insert(0, probe);
    let place = examination.shares.partition_point(|it| it.share.median > share.median);
    examination.shares.insert(place, Share { stage, share });

    examination.reasoning =
        format!("Shadows take {} of the frame. Without them: {}", saving(&share), examination.reasoning);
    if place == 0 && share.low > 0.0 {
        examination.verdict = stage;
    }
}
