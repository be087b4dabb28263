//! A command's budget, which runs from its start and so includes loading.

use std::time::Instant;

/// However long loading takes, this share of the budget is still spent on measuring.
const MIN_MEASURING_SHARE: f64 = 0.25;

/// Drawing a report's pictures and writing its files take about this share.
const WRITING_SHARE: f64 = 0.04;

pub struct Deadline {
    began: Instant,
    seconds: f64,
}

impl Deadline {
    pub fn after(seconds: f64, writes_report: bool) -> Self {
        Self {
            began: Instant::now(),
            seconds: seconds * if writes_report { 1.0 - WRITING_SHARE } else { 1.0 },
        }
    }

    /// The seconds that are left for measuring.
    pub fn left(&self) -> f64 {
        (self.seconds - self.began.elapsed().as_secs_f64()).max(MIN_MEASURING_SHARE * self.seconds)
    }
}
