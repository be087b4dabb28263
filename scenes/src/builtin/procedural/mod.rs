//! What the generators share: ways to make meshes and textures from nothing.

mod builder;
mod noise;
mod paint;
mod solids;

pub use builder::{MeshBuilder, quarter_turns, ticks};
pub use noise::{fractal_noise, hash, smoothstep};
pub use paint::{decode_srgb, linear, paint, srgb};
