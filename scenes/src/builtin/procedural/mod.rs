//! The procedural tools that the generators share: a mesh builder, tiling noise and a texture painter.

mod builder;
mod noise;
mod paint;
mod solids;

pub use builder::{Axis, MeshBuilder, linspace, quarter_turns};
pub use noise::{fractal_noise, hash, smoothstep};
pub use paint::{linear, paint, srgb};
