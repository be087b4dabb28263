//! Experiments on a renderer: captures, verification, diagnosis, scripts and labs, and the statistics that they report.

pub mod bandwidth;
pub mod capture;
pub mod compare;
pub mod diagnose;
mod error;
pub mod files;
pub mod image_error;
pub mod interleave;
pub mod lab;
pub mod model;
pub mod report;
pub mod results;
pub mod script;
pub mod statistics;
pub mod text;
pub mod timing;
pub mod verify;

pub use error::Error;

/// Told the steps done and the steps in all, as a long job goes on.
pub type Progress<'a> = &'a mut dyn FnMut(usize, usize);

/// How a job that can be stopped is getting on.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Status<'a> {
    pub purpose: &'a str,
    /// The share of the work, or of its budget, that is gone.
    pub spent: f64,
    /// A sentence for the user, if something has just been settled.
    pub finding: Option<&'a str>,
}

impl<'a> Status<'a> {
    pub(crate) fn new(purpose: &'a str, spent: f64) -> Self {
        Self { purpose, spent, finding: None }
    }
}
