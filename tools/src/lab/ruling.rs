//! The decision on one answer.

use serde::Serialize;

/// Whether an answer agrees with what was measured.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Ruling {
    /// Whether the answer is accepted.
    pub holds: bool,
    /// A sentence for the student that says why.
    pub reason: String,
}

impl Ruling {
    pub(super) fn new(holds: bool, reason: impl Into<String>) -> Self {
        Self { holds, reason: reason.into() }
    }
}
