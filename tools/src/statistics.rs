//! Summaries, confidence intervals and the outcome of a comparison. Frame times have long tails, so these are rank
//! statistics, which assume no distribution.

use std::fmt;
use std::sync::LazyLock;

use distrs::{Normal, StudentsT};
use serde::{Deserialize, Serialize};

/// The chance that an [`Interval`] misses the true median.
pub(crate) const ERROR_RATE: f64 = 0.01;

/// The signed-rank statistic is tabulated up to this many samples, and is as good as normal beyond.
const MAX_TABULATED: usize = 64;

/// Wilcoxon's interval sorts the mean of every pair of samples, so more than this many get the sign test's.
const MAX_PAIRED: usize = 500;

/// A smaller share of the frame counts as no effect: two renderers with equal settings can differ by nearly this.
pub(crate) const SMALLEST_EFFECT: f64 = 0.02;

/// Two things are called the same only if their ratio is known to be within this factor of 1.
const SAME_WITHIN: f64 = 1.1;

/// What a comparison of two speeds came to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Outcome {
    /// The whole interval of the speed-up is above 1, and the effect is large enough to matter.
    Faster,
    /// The whole interval of the speed-up is below 1, and the effect is large enough to matter.
    Slower,
    /// The interval is narrow, and holds no change.
    Same,
    /// The interval is too wide to tell, or there is none.
    #[default]
    Undecided,
}

impl Outcome {
    /// The outcome of a speed-up that may not have been measured.
    pub fn of(speed_up: Option<Interval>) -> Self {
        speed_up.map_or(Self::Undecided, |interval| interval.outcome())
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::Faster => "faster",
            Self::Slower => "slower",
            Self::Same => "the same",
            Self::Undecided => "undecided",
        })
    }
}

/// The middle and the upper tail of some samples.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The value that half of the samples are below.
    pub median: f64,
    /// The 95th percentile, interpolated between the two nearest samples.
    pub p95: f64,
    /// The number of samples that were summarised.
    pub samples: usize,
}

impl Summary {
    /// Summarises `values`, or returns `None` if there are none.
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
    /// The median of the samples.
    pub median: f64,
    /// The lower bound on the true median.
    pub low: f64,
    /// The upper bound on the true median.
    pub high: f64,
    /// The number of samples behind the interval.
    pub samples: usize,
}

impl Interval {
    /// The fewest samples whose range holds the median 99 times in 100.
    pub const FEWEST_SAMPLES: usize = 8;

    /// Finds the interval by the sign test: each sample falls below the median as often as a fair coin falls heads.
    /// Returns `None` for fewer than [`Self::FEWEST_SAMPLES`] values.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let sorted = sorted(values);
        let samples = sorted.len();
        let mut log_chance = samples as f64 * 0.5f64.ln();
        let mut tail = 0.0;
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

    /// Finds the interval of differences between paired samples, whose noise is symmetric. Wilcoxon's signed-rank
    /// interval uses that, and is narrower than the sign test's.
    ///
    /// Four to seven samples get Student's interval instead. That is for frames too slow to take more of: each is a
    /// sum of many small delays, and so is near enough to normal. Fewer than four give `None`.
    pub fn of_differences(values: &[f64]) -> Option<Self> {
        let by_student =
            || Self::by_student(values, Spread::of(values), ERROR_RATE).filter(|_| values.len() >= 4);
        match values.len() {
            ..=MAX_PAIRED => Self::by_ranks(values, ERROR_RATE).or_else(by_student),
            _ => Self::of(values.iter().copied()),
        }
    }

    /// Wilcoxon's interval, if there are enough values for ranks alone to keep within `error_rate`.
    pub(crate) fn by_ranks(values: &[f64], error_rate: f64) -> Option<Self> {
        let rank = critical_rank(values.len(), error_rate)?;
        let means =
            sorted((0..values.len()).flat_map(|i| values[i..].iter().map(move |b| (values[i] + b) / 2.0)));
        Some(Self::around(values, means[rank], means[means.len() - 1 - rank]))
    }

    /// Student's interval, for as few as two values. `pooled` is the spread of these and of similar values.
    pub(crate) fn by_student(values: &[f64], pooled: Spread, error_rate: f64) -> Option<Self> {
        let deviation = Spread::of(values).deviation()?.max(pooled.deviation()?);
        let quantile = StudentsT::ppf(1.0 - error_rate / 2.0, pooled.freedom as f64);
        let reach = quantile * deviation / (values.len() as f64).sqrt();
        Some(Self::around(values, mean(values) - reach, mean(values) + reach))
    }

    /// The median of `values`, with bounds that are widened to hold it.
    fn around(values: &[f64], low: f64, high: f64) -> Self {
        let median = quantile(&sorted(values.iter().copied()), 0.5);
        Self { median, low: low.min(median), high: high.max(median), samples: values.len() }
    }

    /// Finds the interval of `a[i] / b[i]`, or returns `None` for fewer than four pairs. Pairing samples that were
    /// taken together cancels a machine's drift. With the baseline's times as `a`, this is the speed-up of `b`.
    pub fn of_ratios(a: &[f64], b: &[f64]) -> Option<Self> {
        let logs: Vec<f64> =
            a.iter().zip(b).map(|(a, b)| (a / b).ln()).filter(|log| log.is_finite()).collect();
        Some(Self::of_differences(&logs)?.map(f64::exp))
    }

    /// Returns whether a ratio differs from 1: the interval excludes 1, and the median is about 2% from it or more.
    pub fn shows_difference(&self) -> bool {
        !self.contains(1.0) && self.median.ln().abs() >= SMALLEST_EFFECT
    }

    /// Reads the interval as a speed-up, where more than 1 is faster.
    pub fn outcome(&self) -> Outcome {
        if self.shows_difference() {
            if self.median > 1.0 { Outcome::Faster } else { Outcome::Slower }
        } else if self.low >= 1.0 / SAME_WITHIN && self.high <= SAME_WITHIN {
            Outcome::Same
        } else {
            Outcome::Undecided
        }
    }

    /// Returns whether `value` lies within the bounds, or on one of them.
    pub fn contains(&self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    /// A value that is known without measuring.
    pub(crate) const fn exactly(value: f64) -> Self {
        Self { median: value, low: value, high: value, samples: 0 }
    }

    /// The interval of a function of the value. The function must only rise, or only fall.
    pub(crate) fn map(self, function: impl Fn(f64) -> f64) -> Self {
        let [median, a, b] = [self.median, self.low, self.high].map(function);
        Self { median, low: a.min(b), high: a.max(b), samples: self.samples }
    }

    /// The sum of two values that were measured apart, whose errors add in quadrature.
    pub(crate) fn plus(self, other: Self) -> Self {
        let median = self.median + other.median;
        Self {
            median,
            low: median - (self.median - self.low).hypot(other.median - other.low),
            high: median + (self.high - self.median).hypot(other.high - other.median),
            samples: [self.samples, other.samples].into_iter().filter(|&count| count > 0).min().unwrap_or(0),
        }
    }

    pub(crate) fn minus(self, other: Self) -> Self {
        self.plus(other.map(|value| -value))
    }

    /// The product of two values that were measured apart, to first order in their errors.
    pub(crate) fn times(self, other: Self) -> Self {
        let others_error = other.map(|value| (value - other.median) * self.median);
        self.map(|value| value * other.median).plus(others_error)
    }
}

/// How far values scatter about their means, summed over any number of groups.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Spread {
    squares: f64,
    /// The degrees of freedom: one fewer than the values in each group.
    freedom: usize,
}

impl Spread {
    pub fn of(values: &[f64]) -> Self {
        let center = mean(values);
        let squares = values.iter().map(|value| (value - center).powi(2)).sum();
        Self { squares, freedom: values.len().saturating_sub(1) }
    }

    pub fn pooled_with(self, other: Self) -> Self {
        Self { squares: self.squares + other.squares, freedom: self.freedom + other.freedom }
    }

    /// The same scatter, trusted no more than `freedom` values would be.
    pub fn weighing_at_most(self, freedom: usize) -> Self {
        let freedom = freedom.min(self.freedom);
        Self { squares: self.squares * freedom as f64 / self.freedom.max(1) as f64, freedom }
    }

    fn deviation(self) -> Option<f64> {
        (self.freedom > 0).then(|| (self.squares / self.freedom as f64).sqrt())
    }
}

/// The greatest sum of signed ranks that chance reaches, on either side, no more often than `error_rate`.
fn critical_rank(samples: usize, error_rate: f64) -> Option<usize> {
    /// For each number of samples, the chance of each sum of ranks or less.
    static CHANCES: LazyLock<Vec<Vec<f64>>> = LazyLock::new(|| {
        let mut tables = vec![vec![1.0]];
        for rank in 1..=MAX_TABULATED {
            let fewer = &tables[rank - 1];
            let at_most = |sum: Option<usize>| sum.map_or(0.0, |sum| fewer.get(sum).copied().unwrap_or(1.0));
            let sums = 0..fewer.len() + rank;
            tables
                .push(sums.map(|sum| (at_most(Some(sum)) + at_most(sum.checked_sub(rank))) / 2.0).collect());
        }
        tables
    });
    if let Some(chances) = CHANCES.get(samples) {
        return chances.partition_point(|&chance| chance <= error_rate / 2.0).checked_sub(1);
    }
    let n = samples as f64;
    let deviation = (n * (n + 1.0) * (2.0 * n + 1.0) / 24.0).sqrt();
    Some((Normal::ppf(error_rate / 2.0, n * (n + 1.0) / 4.0, deviation) - 0.5) as usize)
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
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
    let below = sorted[rank as usize];
    let above = sorted[rank.ceil() as usize];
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
        assert_eq!((interval.low, interval.median, interval.high), (6.5, 10.5, 14.5));
        assert_eq!(Interval::of_differences(&[1.0, 2.0, 3.0]), None);
        let interval = Interval::of_differences(&[1.0, 2.0, 3.0, 4.0]).unwrap();
        assert!((interval.high - 6.270).abs() < 1e-3 && interval.median == 2.5, "{interval}");
    }

    #[test]
    fn critical_ranks_are_those_of_the_published_tables() {
        assert_eq!(
            [7, 8, 10, 20, 30].map(|it| critical_rank(it, 0.01)),
            [None, Some(0), Some(3), Some(37), Some(109)]
        );
        assert_eq!([9, 10].map(|it| critical_rank(it, 0.002)), [None, Some(0)]);
    }

    #[test]
    fn the_median_of_a_few_samples_is_their_median() {
        assert_eq!(Interval::of_differences(&[1.0, 2.0, 3.0, 4.0, 90.0]).unwrap().median, 3.0);
    }

    #[test]
    fn a_wide_interval_about_no_change_is_undecided_and_only_a_narrow_one_is_the_same() {
        let outcome =
            |low: f64, high: f64| Interval { median: (low * high).sqrt(), low, high, samples: 8 }.outcome();
        assert_eq!(outcome(1.05, 3.0), Outcome::Faster);
        assert_eq!(outcome(0.5, 0.95), Outcome::Slower);
        assert_eq!(outcome(0.96, 1.05), Outcome::Same);
        assert_eq!(outcome(1.005, 1.015), Outcome::Same);
        assert_eq!(outcome(0.5, 2.0), Outcome::Undecided);
        assert_eq!(outcome(0.99, 1.25), Outcome::Undecided);
    }

    #[test]
    fn errors_add_in_quadrature() {
        let about = |median: f64, reach: f64| Interval {
            median,
            low: median - reach,
            high: median + reach,
            samples: 8,
        };
        assert_eq!(about(10.0, 3.0).minus(about(2.0, 4.0)), about(8.0, 5.0));
        assert_eq!(about(2.0, 1.0).times(about(3.0, 2.0)), about(6.0, 5.0));
    }
}
