//! The fixed plan of looks that keeps a race's intervals at 99%, though it may stop as soon as it is decided.
//!
//! Each look at the samples is a chance to be misled. So a race looks only after certain rounds, and each look may be
//! wrong only by its own small part of the 1%. The last look, when time is up, gets whatever the others have left.

use crate::statistics::ERROR_RATE;

/// The rounds after which a race looks, each with its error rate. Ten rounds are the fewest at which ranks alone can
/// decide, whatever the noise is like, so that look gets the largest part.
const PLAN: [(usize, f64); 11] = [
    (2, 0.0003),
    (3, 0.0003),
    (4, 0.0003),
    (6, 0.0003),
    (8, 0.0003),
    (10, 0.002),
    (12, 0.001),
    (15, 0.0005),
    (19, 0.0004),
    (25, 0.0003),
    (36, 0.0003),
];

/// How much of a race one may look at, and how often what one sees there may mislead.
#[derive(Clone, Copy)]
pub struct Look {
    pub rounds: usize,
    pub error_rate: f64,
}

impl Look {
    /// The only look of a race whose end did not depend on who was ahead.
    pub const ONLY: Self = Self { rounds: usize::MAX, error_rate: ERROR_RATE };

    /// The latest planned look, once this many rounds have run.
    pub fn latest(rounds: usize) -> Self {
        let (rounds, error_rate) = PLAN.into_iter().rfind(|&(due, _)| due <= rounds).unwrap_or((0, 0.0));
        Self { rounds, error_rate }
    }

    /// The look at a race that ran out of time or of rounds.
    pub fn last(rounds: usize) -> Self {
        let spent: f64 = PLAN.iter().filter(|(due, _)| *due < rounds).map(|(_, error_rate)| error_rate).sum();
        Self { rounds, error_rate: ERROR_RATE - spent }
    }
}
