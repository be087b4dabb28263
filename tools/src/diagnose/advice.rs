//! What a search for techniques found.

use serde::{Deserialize, Serialize};

use super::probes::Examination;
use super::remedies::in_words;
use super::stage::Verdict;
use crate::image_error::ImageError;
use crate::statistics::{Interval, Outcome};

/// The advice names this many techniques, and counts the rest.
const NAMED_TECHNIQUES: usize = 3;

/// The techniques to use, and what became of all the others.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Advice {
    /// The advice in one sentence. Empty if no technique was to be tried.
    #[serde(rename = "advice")]
    pub sentence: String,
    /// The exact techniques to use, the most valuable first. Each is measured on top of all the others.
    pub steps: Vec<Step>,
    /// Exact techniques that are slower than the starting settings, or the same.
    pub no_help: Vec<Attempt>,
    /// Exact techniques that help less than the advice does, or that add nothing to it.
    pub not_needed: Vec<Attempt>,
    /// Attempts that were cut short or never run.
    pub undecided: Vec<Undecided>,
    /// Each is tried alone, on top of the advice. None is kept.
    pub lossy: Vec<Attempt>,
    /// All that the advice changes, as `key=value`.
    pub changes: Vec<String>,
    /// The gain of those changes together. It is 1 without any.
    pub speed_up: f64,
    /// The same gain with its interval. `None` without any change.
    pub speed_up_interval: Option<Interval>,
    /// That gain by the device's clock, on a GPU with timestamps.
    pub device_speed_up: Option<Interval>,
    /// Whether the budget kept anything from being measured.
    pub out_of_time: bool,
    /// How the device failed, if that ended the search.
    pub stopped_by: Option<String>,
}

/// One technique of the advice.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Step {
    /// What it gains on top of the other steps.
    #[serde(flatten)]
    pub attempt: Attempt,
    /// For the last step, the bottleneck that is left, if there was time to find it.
    pub then: Option<Examination>,
}

/// A technique or a combination that was measured.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Attempt {
    /// What to call it.
    #[serde(default)]
    pub name: String,
    /// The bottleneck that it was tried against.
    pub verdict: Verdict,
    /// As `key=value`.
    pub changes: Vec<String>,
    /// The changes to the starting settings that it was measured on top of.
    #[serde(default)]
    pub on_top_of: Vec<String>,
    /// By frame time.
    pub speed_up: Interval,
    /// By the device's clock, on a GPU with timestamps.
    pub device_speed_up: Option<Interval>,
    /// By frame time, or by device time where the CPU hides that from the frame.
    #[serde(default)]
    pub outcome: Outcome,
    /// Whether the outcome is that it is faster.
    pub helps: bool,
    /// How far a lossy one changes the picture.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub image_error: Option<ImageError>,
}

/// A technique or a combination of which nothing can be said yet.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Undecided {
    /// What to call it.
    pub name: String,
    /// As `key=value`.
    pub changes: Vec<String>,
    /// The changes to the starting settings that it was to be measured on top of.
    pub on_top_of: Vec<String>,
    /// `None` if it never ran.
    pub speed_up: Option<Interval>,
    /// Why it is undecided.
    pub reason: String,
}

impl Advice {
    pub(super) fn in_one_sentence(&self) -> String {
        let Some(speed_up) = self.speed_up_interval else {
            let settled = self.no_help.len();
            return match self.undecided.len() {
                0 if settled > 0 => format!(
                    "Keep these settings: none of the {settled} exact techniques that were tried is faster."
                ),
                _ if settled == 0 => "No advice: the budget ended before any technique was decided.".into(),
                open => format!(
                    "Keep these settings for now: {settled} exact techniques are no help, and {open} are undecided."
                ),
            };
        };
        let ranked =
            self.steps.iter().filter(|step| step.attempt.helps).flat_map(|step| &step.attempt.changes);
        let mut named = Vec::from_iter(ranked.take(NAMED_TECHNIQUES));
        if named.is_empty() {
            named.extend(self.changes.iter().take(NAMED_TECHNIQUES));
        }
        let mut parts = Vec::from_iter(named.iter().map(|change| in_words(change)));
        match self.changes.len().saturating_sub(named.len()) {
            0 => {}
            1 => parts.push("make one more change".into()),
            more => parts.push(format!("make {more} more changes")),
        }
        let mut actions = match parts.split_last() {
            Some((last, rest @ [_, ..])) => format!("{} and {last}", rest.join(", ")),
            _ => parts.concat(),
        };
        actions.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
        format!("{actions}: {}, with the same picture.", gain_in_words(speed_up, self.device_speed_up))
    }
}

pub(super) fn gain_in_words(frame: Interval, device: Option<Interval>) -> String {
    match device {
        Some(device) if frame.outcome() != Outcome::Faster => {
            format!("{device} times as fast on the device, though the CPU holds the frame to {frame}")
        }
        Some(device) => format!("{frame} times as fast, and {device} on the device"),
        None => format!("{frame} times as fast"),
    }
}
