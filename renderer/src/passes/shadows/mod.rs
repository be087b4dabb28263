//! The sun's shadows. Each cascade is one more view, which `frame.rs` culls and draws as it does the camera's.

mod maps;
pub(crate) mod receivers;

pub(crate) use maps::{CascadeDraws, ShadowMaps, place, stable};
