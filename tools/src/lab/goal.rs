//! A goal: the same picture for less. The target follows from what the lab's own rivals gain on this device.

use zlab_renderer::Settings;

use super::schema::{Goal, Tool};
use super::{Bench, Question, Ruling, typed};
use crate::error::Result;
use crate::statistics::Interval;

/// The target for a counter is the best rival's gain raised to this power.
const SHARE_OF_COUNT: f64 = 0.9;
/// The power for a frame time is lower, to leave room for its noise.
const SHARE_OF_TIME: f64 = 0.7;

/// These settings stand for work that the scene's shaders have to do, so by default an answer may not change them.
const GIVEN: [&str; 2] = ["vertex-work", "fragment-work"];

/// One of the lab's own solutions to a goal.
struct Rival {
    settings: Settings,
    /// The factor by which it improves on the goal's starting variant.
    gain: f64,
}

impl Bench<'_> {
    /// Measures whether these settings reach the question's goal. Returns `None` if it has no goal.
    pub fn judge_settings(&mut self, question: &Question, settings: &Settings) -> Result<Option<Ruling>> {
        question.goal().map(|goal| self.rule(goal, settings)).transpose()
    }

    pub(super) fn judge_changes(&mut self, goal: &Goal, answer: &str) -> Result<Ruling> {
        match self.setup.variant(&goal.from)?.with(&typed::changes(answer)) {
            Ok(settings) => self.rule(goal, &settings),
            Err(cause) => Ok(Ruling::new(false, format!("That cannot be set: {cause}."))),
        }
    }

    pub(super) fn best_changes(&mut self, goal: &Goal) -> Result<String> {
        let start = self.setup.variant(&goal.from)?;
        Ok(self.best_rival(goal)?.settings.changes_from(&start).join(" "))
    }

    fn rule(&mut self, goal: &Goal, settings: &Settings) -> Result<Ruling> {
        let start = self.setup.variant(&goal.from)?;
        let refusal = |reason: String| Ok(Ruling::new(false, reason));
        let changes = settings.changes_from(&start);
        let is_allowed = |change: &&String| {
            let key = change.split('=').next().unwrap_or_default();
            goal.may_change.as_ref().map_or(!GIVEN.contains(&key), |keys| keys.iter().any(|it| it == key))
                && *change != "occlusion=oracle"
        };
        if let Some(change) = changes.iter().find(|change| !is_allowed(change)) {
            let allowed = goal
                .may_change
                .as_ref()
                .map_or(String::new(), |keys| format!(" It may change {}.", keys.join(", ")));
            return refusal(format!("This goal has to do without {change}.{allowed}"));
        }
        if let Err(cause) = settings.check(self.scene.gpu().info()) {
            return refusal(format!("That cannot be drawn: {cause}."));
        }

        let best = self.best_rival(goal)?.gain;
        let target = best.max(1.0).powf(if goal.lower.is_some() { SHARE_OF_COUNT } else { SHARE_OF_TIME });
        if changes.is_empty() {
            return refusal(format!("Nothing is changed yet. The target is a gain of {target:.2} times."));
        }
        if self.wrong_pixels([settings.clone(), start.clone()])? > 0 {
            return refusal("That changes the picture.".into());
        }
        let gain = self.gain(goal, settings.clone(), &start)?;
        let found = if goal.lower.is_some() { format!("{:.2}", gain.median) } else { gain.to_string() };
        // Half of the interval's upper reach is allowed for noise.
        Ok(Ruling::new(
            (gain.median * gain.high).sqrt() >= target,
            format!("With the same picture, the gain is {found} times; the target is {target:.2}."),
        ))
    }

    fn best_rival(&mut self, goal: &Goal) -> Result<Rival> {
        let start = self.setup.variant(&goal.from)?;
        let mut best = Rival { settings: start.clone(), gain: 0.0 };
        for name in &goal.rivals {
            let rival = self.setup.variant(name)?;
            let gain = self.gain(goal, rival.clone(), &start)?.median;
            if gain > best.gain {
                best = Rival { settings: rival, gain };
            }
        }
        Ok(best)
    }

    fn gain(&mut self, goal: &Goal, settings: Settings, start: &Settings) -> Result<Interval> {
        let Some(key) = &goal.lower else { return self.speed_up([settings, start.clone()]) };
        let both = self.number(Tool::Capture, start, key)?.zip(self.number(Tool::Capture, &settings, key)?);
        let gain = both.map_or(1.0, |(before, after)| before.max(1e-9) / after.max(1e-9));
        Ok(Interval { median: gain, low: gain, high: gain, samples: 1 })
    }
}
