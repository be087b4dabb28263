//! Experiments on a renderer: captures, verification, and the statistics that they report.

pub mod bandwidth;
pub mod capture;
pub mod diagnose;
mod error;
pub mod files;
pub mod image_error;
pub mod interleave;
pub mod statistics;
pub mod verify;

pub use error::Error;

/// Told the steps done and the steps in all, as a long job goes on.
pub type Progress<'a> = &'a mut dyn FnMut(usize, usize);
