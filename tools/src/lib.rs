//! Experiments on zlab's renderer: captures, verification, surveys, diagnosis, audits, scripts and labs, and the statistics that
//! they report.
//!
//! To compare settings, start with [`interleave`] and [`statistics`]. The `examples` folder has two short programs.

#![deny(missing_docs)]

pub mod audit;
pub mod bandwidth;
mod budget;
pub mod capture;
pub mod compare;
mod cost;
pub mod diagnose;
mod error;
pub mod files;
mod flip;
pub mod image_error;
pub mod interleave;
pub mod lab;
pub mod model;
pub mod peaks;
mod picture_pair;
pub mod pipelines;
pub mod places;
mod race;
pub mod report;
pub mod results;
pub mod script;
pub mod selftest;
pub mod statistics;
pub mod survey;
pub mod text;
pub mod timeline;
pub mod timing;
pub mod verify;

pub use error::Error;

/// A callback that a long job calls with the number of steps done and the number of steps in all.
pub type Progress<'a> = &'a mut dyn FnMut(usize, usize);

/// The progress of a job that can be stopped.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Status<'a> {
    /// What the job is doing now, in a few words.
    pub purpose: &'a str,
    /// The share of the work, or of its time budget, that is used up, from 0 to 1.
    pub spent: f64,
    /// A sentence for the user, if something has just been settled.
    pub finding: Option<&'a str>,
}

impl<'a> Status<'a> {
    pub(crate) fn new(purpose: &'a str, spent: f64) -> Self {
        Self { purpose, spent, finding: None }
    }
}
