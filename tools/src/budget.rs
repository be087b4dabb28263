//! The clock of a job that has a time limit, reports its progress and can be stopped.

use std::time::Instant;

use crate::Status;
use crate::error::{Error, Result};

pub(crate) struct Budget<'a> {
    seconds: f64,
    began: Instant,
    report: &'a mut dyn FnMut(Status) -> bool,
}

impl<'a> Budget<'a> {
    pub fn new(seconds: f64, report: &'a mut dyn FnMut(Status) -> bool) -> Self {
        Self { seconds, began: Instant::now(), report }
    }

    pub fn elapsed(&self) -> f64 {
        self.began.elapsed().as_secs_f64()
    }

    /// The share of the time that is gone.
    pub fn spent(&self) -> f64 {
        self.elapsed() / self.seconds
    }

    /// The seconds from now until `share` of the time is gone. They are negative if it is.
    pub fn seconds_until(&self, share: f64) -> f64 {
        share * self.seconds - self.elapsed()
    }

    /// Reports what is going on, and fails if the user has asked to stop.
    pub fn tell(&mut self, purpose: &str) -> Result<()> {
        let status = Status::new(purpose, self.spent());
        if (self.report)(status) { Ok(()) } else { Err(Error::Stopped) }
    }
}
