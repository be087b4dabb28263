//! Curves through the cases of a sweep, and where one variant overtakes another.

use serde::{Deserialize, Serialize};

use super::{Case, Results};

/// The value of a swept number at which a variant and the baseline are equally fast.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BreakEven {
    /// The label of the cases along the curve, without the swept number.
    pub case: String,
    /// The name of the variant that is faster on one side and slower on the other.
    pub variant: String,
    /// The name of the baseline variant.
    pub over: String,
    /// The setting or the scene's parameter that was swept.
    pub key: String,
    /// The value at which they break even, interpolated between two values of the sweep.
    pub at: f64,
    /// Whether the variant is the faster one above that value, rather than below it.
    pub is_faster_above: bool,
}

/// Cases that differ in one number, sorted by it.
pub(super) struct Curve<'a> {
    pub label: String,
    pub key: &'a str,
    pub points: Vec<(f64, &'a Case)>,
}

impl Results {
    pub(super) fn curves(&self) -> Vec<Curve<'_>> {
        let mut curves: Vec<Curve> = Vec::new();
        for case in &self.cases {
            for (key, x) in
                case.sweep.iter().filter_map(|(key, value)| Some((key, value.parse::<f64>().ok()?)))
            {
                let label = case.label_without(Some(key));
                match curves.iter_mut().find(|curve| curve.label == label && curve.key == key) {
                    Some(curve) => curve.points.push((x, case)),
                    None => curves.push(Curve { label, key, points: vec![(x, case)] }),
                }
            }
        }
        curves.iter_mut().for_each(|curve| curve.points.sort_by(|a, b| a.0.total_cmp(&b.0)));
        curves.retain(|curve| curve.points.len() > 1);
        curves
    }

    pub(crate) fn find_break_evens(&self) -> Vec<BreakEven> {
        let of_curve = |curve: &Curve| {
            Vec::from_iter((1..curve.points[0].1.variants.len()).filter_map(|index| curve.break_even(index)))
        };
        self.curves().iter().flat_map(of_curve).collect()
    }
}

impl Curve<'_> {
    /// Finds where a variant crosses the baseline. It must be measurably faster somewhere and measurably slower
    /// elsewhere.
    fn break_even(&self, variant: usize) -> Option<BreakEven> {
        let speed_ups: Vec<_> = self
            .points
            .iter()
            .filter_map(|(x, case)| Some((*x, case.variants.get(variant)?.speed_up?)))
            .collect();
        let first = speed_ups.iter().position(|(_, it)| it.shows_difference())?;
        let is_faster_above = speed_ups[first].1.median < 1.0;
        let has_crossed = |median: f64| (median > 1.0) == is_faster_above;
        speed_ups[first..].iter().find(|(_, it)| it.shows_difference() && has_crossed(it.median))?;
        let [(left, before), (right, after)] =
            speed_ups[first..].array_windows().find(|[_, (_, it)]| has_crossed(it.median))?;
        let names = &self.points[0].1.variants;
        Some(BreakEven {
            case: self.label.clone(),
            variant: names[variant].name.clone(),
            over: names[0].name.clone(),
            key: self.key.into(),
            at: left + (right - left) * (1.0 - before.median) / (after.median - before.median),
            is_faster_above,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::Variant;
    use super::*;
    use crate::capture::SceneSummary;
    use crate::statistics::Interval;

    fn break_even(speed_ups: &[(u32, f64)]) -> Option<(f64, bool)> {
        let case = |&(work, median): &(u32, f64)| {
            let speed_up = Some(Interval { median, low: median - 0.1, high: median + 0.1, samples: 8 });
            let scene = SceneSummary::of(&Default::default());
            let sweep = vec![("work".into(), work.to_string())];
            let variants = vec![Variant::default(), Variant { speed_up, ..Variant::default() }];
            Case {
                source: "a".into(),
                scene,
                view: "b".into(),
                is_path: false,
                size: [1, 1],
                sweep,
                variants,
            }
        };
        let results = Results { cases: speed_ups.iter().map(case).collect(), ..Results::default() };
        results.find_break_evens().pop().map(|found| (found.at, found.is_faster_above))
    }

    #[test]
    fn a_break_even_is_interpolated_and_noise_about_one_makes_none() {
        assert_eq!(break_even(&[(16, 2.0), (0, 0.5), (8, 1.75), (4, 0.75)]), Some((5.0, true)));
        assert_eq!(break_even(&[(1, 1.5), (3, 0.5)]), Some((2.0, false)));
        assert_eq!(break_even(&[(0, 0.5), (1, 0.97), (2, 1.04)]), None);
    }
}
