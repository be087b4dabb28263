//! Release cc9cff9's stored formats still open, and all that it offered is still offered.
//!
//! `fixtures/release-1/README.md` says how each fixture was made. A failure here is a broken promise, so the cure is
//! in the code and never in the fixture.

mod fixtures;
mod interface;
mod offers;
mod stored;

pub use offers::{assert_still_offered, key_paths};
