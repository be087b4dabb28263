//! The stored formats of every release still open, and all that a release offered is still offered.
//!
//! The README in each release's folder says how its fixtures were made. A failure here is a broken promise, so the cure is
//! in the code and never in the fixture.

mod fixtures;
mod interface;
mod offers;
mod stored;

pub use offers::{assert_still_offered, key_paths, written};
