//! Frame times have long tails, so these are rank statistics, which assume no distribution.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The chance that an [`Interval`] misses the true median.
const ERROR_RATE: f64 = 0.01;

/// A smaller share of the frame counts as no effect: two renderers with equal settings can differ by nearly this.
pub(crate) const SMALLEST_EFFECT: f64 = 0.02;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    pub median: f64,
    pub p95: f64,
    pub samples: usize,
}

impl Summary {
    /// `None` without a sample.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let sorted = sorted(values);
        let summary =
            || Self { median: quantile(&sorted, 0.5), p95: quantile(&sorted, 0.95), samples: sorted.len() };
        (!sorted.is_empty()).then(summary)
    }
}

/// A median with its 99% confidence interval.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Interval {
    pub median: f64,
    pub low: f64,
    pub high: f64,
    pub samples: usize,
}

impl Interval {
    /// The fewest samples whose range holds the median 99 times in 100.
    pub const FEWEST_SAMPLES: usize = 8;

    /// By the sign test: each sample falls below the median as a fair coin falls heads.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let sorted = sorted(values);
        let samples = sorted.len();
        let (mut log_chance, mut tail) = (samples as f64 * 0.5f64.ln(), 0.0);
        let ranks_in_tail = (0..samples).take_while(|&heads| {
            tail += log_chance.exp();
            log_chance += ((samples - heads) as f64 / (heads + 1) as f64).ln();
            tail <= ERROR_RATE / 2.0
        });
        let rank = ranks_in_tail.last()?;
        Some(Self {
            median: quantile(&sorted, 0.5),
            low: sorted[rank],
            high: sorted[samples - 1 - rank],
            samples,
        })
    }

    /// For differences between paired samples, whose noise is symmetric. Wilcoxon's signed-rank interval uses
    /// that, and is narrower than the sign test's.
    ///
    /// Four to seven samples get Student's interval instead. That is for frames too slow to take more of: each
    /// is a sum of many small delays, and so is near enough to normal.
    pub fn of_differences(values: &[f64]) -> Option<Self> {
        let samples = values.len();
        let Some(t) = [5.841, 4.604, 4.032, 3.707].get(samples.checked_sub(4)?) else {
            let means =
                sorted((0..samples).flat_map(|i| values[i..].iter().map(move |b| (values[i] + b) / 2.0)));
            // By the normal approximation, which errs on the wide side.
            let (n, count) = (samples as f64, means.len());
            let rank =
                (count as f64 / 2.0 - 2.576 * (n * (n + 1.0) * (2.0 * n + 1.0) / 24.0).sqrt() - 0.5) as usize;
            return Some(Self {
                median: quantile(&means, 0.5),
                low: means[rank],
                high: means[count - 1 - rank],
                samples,
            });
        };
        let mean = values.iter().sum::<f64>() / samples as f64;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        let reach = t * (squares / (samples * (samples - 1)) as f64).sqrt();
        Some(Self { median: mean, low: mean - reach, high: mean + reach, samples })
    }

    /// Of `a[i] / b[i]`. Pairing samples that were taken together cancels a machine's drift.
    pub fn of_ratios(a: &[f64], b: &[f64]) -> Option<Self> {
        let logs: Vec<f64> =
            a.iter().zip(b).map(|(a, b)| (a / b).ln()).filter(|log| log.is_finite()).collect();
        let log = Self::of(logs.iter().copied()).or_else(|| Self::of_differences(&logs))?;
        Some(Self { median: log.median.exp(), low: log.low.exp(), high: log.high.exp(), ..log })
    }

    /// Of a ratio: whether it is not 1, beyond the noise.
    pub fn shows_difference(&self) -> bool {
        !self.contains(1.0) && self.median.ln().abs() >= SMALLEST_EFFECT
    }

    pub fn contains(&self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&format!("{:.2} ({:.2} to {:.2})", self.median, self.low, self.high))
    }
}

fn sorted(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values
}

/// Interpolates between the two nearest ranks.
fn quantile(sorted: &[f64], share: f64) -> f64 {
    let rank = share * (sorted.len() - 1) as f64;
    let (below, above) = (sorted[rank as usize], sorted[rank.ceil() as usize]);
    below + (above - below) * rank.fract()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn count_to(last: u32) -> impl Iterator<Item = f64> {
        (1..=last).rev().map(f64::from)
    }

    #[test]
    fn quantiles_interpolate() {
        assert_eq!(Summary::of(count_to(21)), Some(Summary { median: 11.0, p95: 20.0, samples: 21 }));
        assert_eq!(Summary::of(count_to(2)).unwrap().median, 1.5);
        assert_eq!(Summary::of([]), None);
    }

    #[test]
    fn intervals_have_the_ranks_that_the_binomial_gives() {
        let ranks = |samples| Interval::of(count_to(samples)).map(|interval| (interval.low, interval.high));
        assert_eq!(ranks(Interval::FEWEST_SAMPLES as u32 - 1), None);
        assert_eq!(ranks(8), Some((1.0, 8.0)));
        assert_eq!(ranks(20), Some((4.0, 17.0)));
        assert_eq!(ranks(100), Some((37.0, 64.0)));
    }

    #[test]
    fn equal_variants_are_called_different_in_under_one_run_of_twenty_and_unequal_ones_nearly_always() {
        let mut random = fastrand::Rng::with_seed(0);
        let mut runs_with_a_difference = |rounds: usize, factor: f64| {
            let mut times =
                |factor: f64| Vec::from_iter((0..rounds).map(|_| factor * (1.0 - 0.1 * random.f64().ln())));
            (0..1000)
                .filter(|_| Interval::of_ratios(&times(factor), &times(1.0)).unwrap().shows_difference())
                .count()
        };
        for rounds in [4, 6, 8, 12, 40] {
            assert!(
                runs_with_a_difference(rounds, 1.0) < 25 && runs_with_a_difference(rounds, 2.0) > 850,
                "{rounds}"
            );
        }
    }

    #[test]
    fn differences_get_wilcoxons_interval_or_if_few_students() {
        let interval = Interval::of_differences(&Vec::from_iter(count_to(20))).unwrap();
        assert_eq!((interval.low, interval.median, interval.high), (6.0, 10.5, 15.0));
        assert_eq!(Interval::of_differences(&[1.0, 2.0, 3.0]), None);
        let interval = Interval::of_differences(&[1.0, 2.0, 3.0, 4.0]).unwrap();
        assert!((interval.high - 6.270).abs() < 1e-3 && interval.median == 2.5, "{interval}");
    }
}
