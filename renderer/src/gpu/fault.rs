//! Failures on request, since a healthy device never shows how the rest of the program takes them.

use std::cell::Cell;
use std::str::FromStr;

use crate::error::{Error, Result};

/// A failure to inject. Counts start at 0, when the device is opened.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Fault {
    /// This allocation fails, and no other.
    OutOfMemory(u64),
    /// This submission fails, and all after it.
    DeviceLost(u64),
}

impl FromStr for Fault {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        match text.split_once(':').map(|(kind, count)| (kind, count.parse())) {
            Some(("out-of-memory", Ok(count))) => Ok(Self::OutOfMemory(count)),
            Some(("device-lost", Ok(count))) => Ok(Self::DeviceLost(count)),
            _ => Err("expected out-of-memory:N or device-lost:N"),
        }
    }
}

pub(super) struct Injector {
    fault: Option<Fault>,
    events: Cell<u64>,
}

impl Injector {
    pub fn new(fault: Option<Fault>) -> Self {
        Self { fault, events: Cell::new(0) }
    }

    pub fn before_allocation(&self) -> Result<()> {
        match self.fault {
            Some(Fault::OutOfMemory(at)) if self.count() == at => Err(Error::OutOfMemory),
            _ => Ok(()),
        }
    }

    pub fn before_submission(&self) -> Result<()> {
        match self.fault {
            Some(Fault::DeviceLost(from)) if self.count() >= from => Err(Error::DeviceLost),
            _ => Ok(()),
        }
    }

    fn count(&self) -> u64 {
        self.events.replace(self.events.get() + 1)
    }
}
