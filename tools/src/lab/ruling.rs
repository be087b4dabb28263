//! The decision on one answer.

use serde::Serialize;

#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Ruling {
    pub holds: bool,
    pub reason: String,
}

impl Ruling {
    pub(super) fn new(holds: bool, reason: impl Into<String>) -> Self {
        Self { holds, reason: reason.into() }
    }
}
