//! Keys, and the values between them, as glTF 2.0 defines those in its appendix on interpolation.

use glam::{DQuat, DVec4};

/// How a curve gets from one key to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Interpolation {
    /// It holds each key until the next.
    Step,
    /// It goes straight, and a rotation goes along the shorter arc.
    Linear,
    /// It is a Hermite spline. Each key has an in-tangent, a value and an out-tangent, in that order.
    CubicSpline,
}

/// Values over time. Before the first key and after the last, it holds them.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    times: Vec<f32>,
    values: Vec<f32>,
    interpolation: Interpolation,
}

/// Where a time falls among the keys.
#[derive(Clone, Copy)]
struct Between {
    from: usize,
    to: usize,
    progress: f64,
}

impl Curve {
    /// Returns a curve through keys at `times`, or says why they make none. Two keys may share a time, as a jump.
    pub fn new(
        times: Vec<f32>,
        values: Vec<f32>,
        interpolation: Interpolation,
    ) -> Result<Self, &'static str> {
        let per_key = if interpolation == Interpolation::CubicSpline { 3 } else { 1 };
        if times.is_empty() || values.is_empty() || !values.len().is_multiple_of(per_key * times.len()) {
            Err("its values do not match its keys")
        } else if !times.iter().chain(&values).all(|number| number.is_finite()) {
            Err("a key is not finite")
        } else if !times.is_sorted() {
            Err("its keys are out of order")
        } else {
            Ok(Self { times, values, interpolation })
        }
    }

    /// Returns how many numbers a value has.
    pub fn width(&self) -> usize {
        self.values.len() / self.times.len() / if self.is_cubic() { 3 } else { 1 }
    }

    /// Returns the time of the last key.
    pub fn end(&self) -> f32 {
        self.times[self.times.len() - 1]
    }

    /// The numbers of the value at a time.
    pub(super) fn at(&self, seconds: f64) -> impl Iterator<Item = f64> {
        let between = self.find(seconds);
        (0..self.width()).map(move |component| self.component(between, component))
    }

    /// The rotation at a time. The curve must be four numbers wide.
    pub(super) fn rotation_at(&self, seconds: f64) -> DQuat {
        let unit = |between: Between| {
            let vector = DVec4::from_array([0, 1, 2, 3].map(|component| self.component(between, component)));
            DQuat::from_vec4(vector.normalize_or(DVec4::W))
        };
        let between = self.find(seconds);
        match self.interpolation {
            Interpolation::Linear => {
                let [from, to] = [0.0, 1.0].map(|progress| unit(Between { progress, ..between }));
                from.slerp(to, between.progress).normalize()
            }
            _ => unit(between),
        }
    }

    fn is_cubic(&self) -> bool {
        self.interpolation == Interpolation::CubicSpline
    }

    fn find(&self, seconds: f64) -> Between {
        let passed = self.times.partition_point(|&time| f64::from(time) <= seconds);
        let from = passed.saturating_sub(1);
        let to = passed.min(self.times.len() - 1);
        let [start, end] = [from, to].map(|key| f64::from(self.times[key]));
        Between { from, to, progress: if from == to { 0.0 } else { (seconds - start) / (end - start) } }
    }

    fn component(&self, Between { from, to, progress: t }: Between, component: usize) -> f64 {
        let value = |index: usize| f64::from(self.values[index * self.width() + component]);
        match self.interpolation {
            Interpolation::Step => value(from),
            Interpolation::Linear => value(from) * (1.0 - t) + value(to) * t,
            Interpolation::CubicSpline => {
                let span = f64::from(self.times[to]) - f64::from(self.times[from]);
                let eased = t * t * (3.0 - 2.0 * t);
                let tangents = value(3 * from + 2) * (1.0 - t) - value(3 * to) * t;
                value(3 * from + 1) * (1.0 - eased)
                    + value(3 * to + 1) * eased
                    + span * t * (1.0 - t) * tangents
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_interpolation_gives_the_values_worked_out_by_hand() {
        let cases = [
            (Interpolation::Step, vec![4.0, 8.0], [4.0, 4.0, 8.0]),
            (Interpolation::Linear, vec![4.0, 8.0], [4.0, 5.0, 8.0]),
            // A quarter of the way, the Hermite weights are 27/32, 9/64, 5/32 and -3/64, and the span is 2.
            (Interpolation::CubicSpline, vec![99.0, 4.0, 16.0, 32.0, 8.0, 99.0], [4.0, 6.125, 8.0]),
        ];
        for (interpolation, values, expected) in cases {
            let curve = Curve::new(vec![1.0, 3.0], values, interpolation).unwrap();
            assert_eq!([0.0, 1.5, 7.0].map(|seconds| curve.at(seconds).sum::<f64>()), expected);
        }
    }

    #[test]
    fn a_rotation_turns_evenly_and_the_short_way() {
        let far_side = -glam::Quat::from_rotation_y(2.0);
        let values = [[0.0, 0.0, 0.0, 1.0], far_side.to_array()].concat();
        let curve = Curve::new(vec![0.0, 1.0], values, Interpolation::Linear).unwrap();
        assert!(curve.rotation_at(0.25).angle_between(DQuat::from_rotation_y(0.5)) < 1e-6);
    }
}
