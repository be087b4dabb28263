//! Judges answers. A ruling against one says in which direction it is wrong, but does not give the right one.

use super::bench::SAME_SPEED;
use super::schema::{Figure, Judge};
use super::{Bench, Question, Ruling, typed};
use crate::diagnose::Verdict;
use crate::error::Result;
use crate::statistics::{Interval, Outcome, SMALLEST_EFFECT};
use crate::text::figure;

/// Results are printed to two places, so a correct reading can be off by 0.005. This allows a little more.
const ROUNDING: f64 = 0.006;

/// The possible answers to a question. Each is a list of its usual name and then its synonyms.
type Choices = &'static [&'static [&'static str]];

const SAME: &[&str] = &[
    "the same",
    "same",
    "equal",
    "no difference",
    "no measurable difference",
    "no change",
    "none",
    "neither",
    "unchanged",
];
const AMOUNTS: Choices =
    &[&["more", "higher", "greater", "larger"], &["less", "fewer", "lower", "smaller"], SAME];
const SPEEDS: Choices =
    &[&["faster", "quicker"], &["slower"], SAME, &["undecided", "cannot tell", "unknown"]];
const YES_OR_NO: Choices = &[&["yes", "y", "true"], &["no", "n", "false"]];
const STAGES: Choices = &[
    &["shadows", "shadow maps"],
    &["submission", "cpu", "draw calls"],
    &["vertex-fetch"],
    &["vertex-shading", "vertex shader"],
    &["triangle-setup", "setup", "triangle set up"],
    &["fragment-shading", "fragment shader", "pixel shading"],
    &["texture", "textures", "texturing"],
    &["framebuffer", "frame buffer"],
    &["inconclusive"],
];

/// The measurement that an answer is checked against.
enum Truth {
    Number {
        value: f64,
        tolerance: f64,
        is_percent: bool,
    },
    /// The choices that the evidence allows, the likeliest first.
    Choice {
        choices: Choices,
        allowed: Vec<usize>,
        evidence: String,
    },
    Name(String),
    Unknown,
}

impl Bench<'_> {
    /// Measures what the question asks about, and rules on `answer` as the student typed it.
    pub fn judge(&mut self, question: &Question, answer: &str) -> Result<Ruling> {
        match question.goal() {
            _ if answer.trim().is_empty() => Ok(Ruling::new(false, "There is no answer yet.")),
            Some(goal) => self.judge_changes(goal, answer),
            None => Ok(self.truth(question)?.rule(answer, question.form())),
        }
    }

    /// Measures what the question asks about, and returns an answer that holds.
    pub fn solution(&mut self, question: &Question) -> Result<String> {
        if let Some(goal) = question.goal() {
            return self.best_changes(goal);
        }
        Ok(match self.truth(question)? {
            Truth::Number { value, is_percent, .. } => {
                format!("{}{}", figure(value), if is_percent { "%" } else { "" })
            }
            Truth::Choice { choices, allowed, .. } => choices[allowed[0]][0].into(),
            Truth::Name(name) => name,
            Truth::Unknown => "unknown".into(),
        })
    }

    fn truth(&mut self, question: &Question) -> Result<Truth> {
        let within = |default: f64| question.within.unwrap_or(default);
        let number = |value: f64, percent: f64| Truth::Number {
            value,
            tolerance: value.abs() * percent / 100.0 + ROUNDING,
            is_percent: false,
        };
        let share = |value: f64| Truth::Number { value, tolerance: within(1.0), is_percent: true };
        let quotient = |both: Option<(f64, f64)>| both.map(|(a, b)| a / b).filter(|it| it.is_finite());
        let truth = match &question.judge {
            Judge::Number(figure) => self.figure(figure)?.map(|it| number(it, within(1.0))),
            Judge::Ratio(pair) => quotient(self.both(pair)?).map(|it| number(it, within(3.0))),
            Judge::Percent(pair) => quotient(self.both(pair)?).map(|it| share(100.0 * it)),
            Judge::Compare(pair) => self.both(pair)?.map(|(a, b)| Truth::of_amounts(a, b)),
            Judge::Race([a, b]) => {
                Some(Truth::of_speed_up(self.speed_up([self.setup.variant(a)?, self.setup.variant(b)?])?))
            }
            Judge::Differs([a, b]) => {
                let wrong = self.wrong_pixels([self.setup.variant(a)?, self.setup.variant(b)?])?;
                let evidence = format!("Along a short flight, {} pixels differ.", figure(wrong as f64));
                Some(Truth::Choice { choices: YES_OR_NO, allowed: vec![usize::from(wrong == 0)], evidence })
            }
            Judge::Bottleneck(variant) => {
                Some(Truth::of_verdict(self.verdict(self.setup.variant(variant)?)?))
            }
            Judge::Name(figure) => Some(Truth::Name(self.name(figure)?)),
            Judge::Goal(_) => None,
        };
        Ok(truth.unwrap_or(Truth::Unknown))
    }

    fn both(&mut self, [a, b]: &[Figure; 2]) -> Result<Option<(f64, f64)>> {
        Ok(self.figure(a)?.zip(self.figure(b)?))
    }
}

impl Truth {
    /// A difference too small to be printed may be called none.
    fn of_amounts(a: f64, b: f64) -> Self {
        let allowed = [a > b, a < b, (a - b).abs() < ROUNDING];
        Self::Choice {
            choices: AMOUNTS,
            allowed: (0..3).filter(|&it| allowed[it]).collect(),
            evidence: format!("It is {} against {}.", figure(a), figure(b)),
        }
    }

    /// An answer holds unless the interval rules it out.
    fn of_speed_up(it: Interval) -> Self {
        let is_allowed = [
            it.high > SMALLEST_EFFECT.exp(),
            it.low < (-SMALLEST_EFFECT).exp(),
            it.low <= SAME_SPEED && it.high >= 1.0 / SAME_SPEED,
            // A student's own race may have been shorter than this one.
            it.low <= SAME_SPEED && it.high >= 1.0 / SAME_SPEED,
        ];
        let by_likelihood = match it.outcome() {
            Outcome::Faster => [0, 2, 1, 3],
            Outcome::Slower => [1, 2, 0, 3],
            Outcome::Same => [2, 3, 0, 1],
            Outcome::Undecided => [3, 2, 0, 1],
        };
        let evidence = format!("The speed-up is {it}: {}.", it.outcome());
        Self::Choice {
            choices: SPEEDS,
            allowed: by_likelihood.into_iter().filter(|&it| is_allowed[it]).collect(),
            evidence,
        }
    }

    fn of_verdict(verdict: Verdict) -> Self {
        let (allowed, evidence) = match STAGES.iter().position(|names| names[0] == verdict.to_string()) {
            Some(stage) if verdict != Verdict::Inconclusive => {
                (vec![stage], format!("The diagnosis is {verdict}."))
            }
            _ => {
                ((0..STAGES.len()).rev().collect(), "The diagnosis rules out no stage on this device.".into())
            }
        };
        Self::Choice { choices: STAGES, allowed, evidence }
    }

    fn rule(self, answer: &str, form: &str) -> Ruling {
        let unreadable = Ruling::new(false, format!("This should be {form}."));
        match self {
            Self::Unknown => Ruling::new(true, "This device cannot measure it, so any answer stands."),
            Self::Name(name) => {
                let stem = name.rsplit_once('.').map_or(&*name, |(stem, _)| stem);
                match [&*name, stem].map(typed::words).contains(&typed::words(answer)) {
                    true => Ruling::new(true, format!("It is {name:?}.")),
                    false => Ruling::new(false, "The measurement names another."),
                }
            }
            Self::Number { value, tolerance, is_percent } => {
                let scales: &[f64] = match (is_percent, answer.contains('%')) {
                    (true, false) => &[1.0, 100.0],
                    (false, true) => &[0.01],
                    _ => &[1.0],
                };
                // Only a number under 1 can be a share in place of a percentage.
                let scaled = |it: f64| {
                    scales.iter().filter(move |&&scale| scale <= 1.0 || it < 1.0).map(move |scale| it * scale)
                };
                let readings = Vec::from_iter(typed::numbers(answer).into_iter().flat_map(scaled));
                match readings.first() {
                    _ if readings.iter().any(|it| (it - value).abs() <= tolerance) => Ruling::new(
                        true,
                        format!("It is {}{}.", figure(value), if is_percent { "%" } else { "" }),
                    ),
                    Some(&it) => Ruling::new(
                        false,
                        format!(
                            "That is {} than what was measured.",
                            if it > value { "more" } else { "less" }
                        ),
                    ),
                    None => unreadable,
                }
            }
            Self::Choice { choices, allowed, evidence } => {
                match choices
                    .iter()
                    .position(|names| names.iter().any(|name| typed::words(name) == typed::words(answer)))
                {
                    Some(choice) if allowed.contains(&choice) => Ruling::new(true, evidence),
                    Some(_) => Ruling::new(false, "The measurement rules that out."),
                    None => unreadable,
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_timing_answer_holds_unless_the_interval_rules_it_out() {
        let holding = |low: f64, high: f64| {
            let interval = Interval { median: (low * high).sqrt(), low, high, samples: 8 };
            ["Faster", "SLOWER.", "no difference", "undecided"]
                .map(|answer| Truth::of_speed_up(interval).rule(answer, "").holds)
        };
        assert_eq!(holding(1.3, 1.5), [true, false, false, false]);
        assert_eq!(holding(0.5, 0.9), [false, true, false, false]);
        assert_eq!(holding(0.99, 1.01), [false, false, true, true]);
        assert_eq!(holding(1.03, 1.2), [true, false, true, true]);
    }

    #[test]
    fn a_percentage_may_be_a_share_and_a_near_miss_does_not_hold() {
        let rule = |answer, is_percent| {
            Truth::Number { value: 45.2, tolerance: 1.0, is_percent }.rule(answer, "a number")
        };
        assert!(["45", "45,5 %", "0.45"].iter().all(|answer| rule(answer, true).holds));
        assert!(!rule("0.45%", true).holds && !rule("0.45", false).holds && !rule("45%", false).holds);
        assert_eq!(rule("46.5", true).reason, "That is more than what was measured.");
        assert_eq!(rule("lots", false).reason, "This should be a number.");
    }
}
