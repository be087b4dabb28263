//! What a script expects of each case.

use zlab_scenes::toml_file::Spanned;

use super::Script;
use super::schema::Expect;
use crate::error::Result;
use crate::results::{Case, Check};
use crate::statistics::Interval;
use crate::text::find;

const COUNTERS: [&str; 14] = [
    "objects_drawn",
    "triangles_drawn",
    "objects_late",
    "draw_calls",
    "draw_slots",
    "vertices_skinned",
    "casters_drawn",
    "caster_triangles",
    "occlusion_queries",
    "occluder_triangles",
    "vertices_shaded",
    "rounds",
    "depth_complexity",
    "overdraw",
];

/// A claim about one variant. Variants are identified by their index in the script.
pub(super) struct Expectation {
    variant: usize,
    claim: Claim,
}

enum Claim {
    SameImage { other: usize },
    Faster { other: usize, by: f64 },
    Counter { key: &'static str, min: Option<f64>, max: Option<f64> },
}

impl Expectation {
    pub fn new(script: &Script, spanned: &Spanned<Expect>, names: &[String]) -> Result<Self> {
        let variant = |name: &Spanned<String>| {
            let found = find("variant", name.get_ref(), names, |it| it)
                .map_err(|cause| script.at(name.span(), cause))?;
            Result::Ok(names.iter().take_while(|it| *it != found).count())
        };
        let Expect { same_image_as, faster_than, by, counter, min, max, .. } = spanned.get_ref().clone();
        let claim = match (same_image_as, faster_than, counter, by, min.or(max)) {
            (Some(other), None, None, None, None) => Claim::SameImage { other: variant(&other)? },
            (None, Some(other), None, by, None) => {
                Claim::Faster { other: variant(&other)?, by: by.unwrap_or(1.0) }
            }
            (None, None, Some(key), None, Some(_)) => {
                let found = find("counter", key.get_ref(), &COUNTERS, |it| it);
                Claim::Counter { key: found.map_err(|cause| script.at(key.span(), cause))?, min, max }
            }
            _ => {
                return Err(script.at(
                    spanned.span(),
                    "expected same-image-as, or faster-than with by, or counter with min or max",
                ));
            }
        };
        Ok(Self { variant: variant(&spanned.get_ref().variant)?, claim })
    }

    /// The variants whose pictures it compares, if it does.
    pub fn compared(&self) -> Option<[usize; 2]> {
        if let Claim::SameImage { other } = self.claim { Some([other, self.variant]) } else { None }
    }

    /// Checks the claim against a measured case. `wrong_pixels` is the result of comparing the pictures, if any.
    pub fn check(&self, case: &Case, wrong_pixels: u64) -> Check {
        let own = &case.variants[self.variant];
        let name = |index: usize| &case.variants[index].name;
        let (expected, found, holds) = match self.claim {
            Claim::SameImage { other } => (
                format!("to draw what {} does", name(other)),
                format!("{wrong_pixels} wrong pixels"),
                wrong_pixels == 0,
            ),
            Claim::Faster { other, by } => {
                let gain = Interval::of_ratios(&case.variants[other].round_ms(), &own.round_ms());
                let found = gain
                    .map_or("undecided: too few rounds".into(), |gain| format!("{gain}, {}", gain.outcome()));
                let holds =
                    gain.is_some_and(|gain| gain.median >= by && (by < 1.0 || gain.shows_difference()));
                (format!("at least {by} times as fast as {}", name(other)), found, holds)
            }
            Claim::Counter { key, min, max } => {
                let counts = own
                    .frames
                    .iter()
                    .map(|frame| &frame.counters)
                    .chain([&own.counters])
                    .filter_map(|it| it.get(key));
                let lowest = counts.clone().copied().fold(f64::MAX, f64::min);
                let highest = counts.copied().fold(f64::MIN, f64::max);
                let bounds = [("at least", min), ("at most", max)]
                    .into_iter()
                    .filter_map(|(words, bound)| Some(format!("{words} {}", bound?)));
                let holds = min.is_none_or(|min| lowest >= min) && max.is_none_or(|max| highest <= max);
                let found =
                    if lowest == highest { lowest.to_string() } else { format!("{lowest} to {highest}") };
                (format!("to have {key} {}", Vec::from_iter(bounds).join(" and ")), found, holds)
            }
        };
        Check { case: case.label(), expected: format!("{} {expected}", own.name), found, holds }
    }
}
