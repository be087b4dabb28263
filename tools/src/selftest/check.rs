//! The result of one check.

use serde::Serialize;

use crate::error::Result;

/// One thing that must hold for zlab's figures to be believed.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Check {
    /// What is checked, in a word or two.
    pub name: String,
    /// Whether it holds. It is `None` if the check is not possible on this device.
    pub passed: Option<bool>,
    /// What was found, in a sentence.
    pub detail: String,
}

pub(super) enum Finding {
    Passed(String),
    Failed(String),
    NotPossible(String),
}

impl Finding {
    pub fn new(holds: bool, detail: String) -> Self {
        if holds { Self::Passed(detail) } else { Self::Failed(detail) }
    }
}

impl Check {
    pub(super) fn new(name: String, finding: Result<Finding>) -> Self {
        match finding {
            Ok(Finding::Passed(detail)) => Self { name, passed: Some(true), detail },
            Ok(Finding::Failed(detail)) => Self { name, passed: Some(false), detail },
            Ok(Finding::NotPossible(detail)) => Self { name, passed: None, detail },
            Err(error) => Self { name, passed: Some(false), detail: format!("It could not run: {error}.") },
        }
    }
}
