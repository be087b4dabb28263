//! How many times as fast one entrant is as another, by both clocks.

use crate::statistics::{Interval, Outcome};

#[derive(Clone, Copy, Debug)]
pub struct Gain {
    pub frame: Interval,
    /// By device time alone. `None` if the device is the CPU, or has no timestamps.
    pub device: Option<Interval>,
}

impl Gain {
    pub const NONE: Self = Self { frame: Interval::exactly(1.0), device: None };

    /// By frame time, unless the CPU hides from that what the device gains or loses.
    pub fn outcome(&self) -> Outcome {
        match (self.frame.outcome(), self.device.map(|device| device.outcome())) {
            (Outcome::Same | Outcome::Undecided, Some(device @ (Outcome::Faster | Outcome::Slower))) => {
                device
            }
            (Outcome::Same, Some(Outcome::Undecided)) => Outcome::Undecided,
            (frame, _) => frame,
        }
    }

    /// One figure to rank by: the geometric mean of both clocks. Device time never outweighs a slower frame.
    pub fn score(&self) -> f64 {
        let frame = self.frame.median;
        let both = self.device.map_or(frame, |device| (frame * device.median).sqrt());
        if self.frame.outcome() == Outcome::Slower { both.min(frame) } else { both }
    }

    /// By a GPU's own clock, which shows what a slower CPU would hide, and otherwise by frame time.
    pub fn on_device(&self) -> Interval {
        self.device.unwrap_or(self.frame)
    }

    /// Whether more samples would tell nothing new, since each clock has an outcome.
    pub fn is_settled(&self) -> bool {
        [self.frame].into_iter().chain(self.device).all(|interval| match interval.outcome() {
            Outcome::Same => interval.samples >= Interval::FEWEST_SAMPLES,
            outcome => outcome != Outcome::Undecided,
        })
    }

    pub fn inverse(self) -> Self {
        Self { frame: self.frame.map(f64::recip), device: self.device.map(|it| it.map(f64::recip)) }
    }

    /// This gain on top of an earlier one.
    pub fn after(self, earlier: Self) -> Self {
        let product = |a: Interval, b: Interval| a.map(f64::ln).plus(b.map(f64::ln)).map(f64::exp);
        Self {
            frame: product(self.frame, earlier.frame),
            device: self.device.map(|device| product(device, earlier.device.unwrap_or(earlier.frame))),
        }
    }
}
