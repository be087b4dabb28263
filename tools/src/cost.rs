//! A rough model of what work costs, in plain fragments. It only ranks what is worth timing.

use zlab_scenes::Material;

/// A small triangle takes about 120 ns on lavapipe, and a lit fragment about 30.
pub const TRIANGLE: f64 = 4.0;

/// One run of the vertex shader is about half of a triangle's cost.
pub const VERTEX: f64 = 2.0;

/// An indirect draw takes about 1 µs there.
pub const DRAW: f64 = 30.0;

/// Every pixel is cleared and has its sky or depth written, whatever is drawn.
pub const PIXEL: f64 = 0.3;

/// Each map adds about half of a plain fragment.
pub fn fragment(material: &Material) -> f64 {
    1.0 + 0.5 * material.maps.iter().flatten().count() as f64
}
