//! Tests that render on lavapipe, under synchronisation validation.

mod exactness;
mod harness;
mod measurement;
mod pitfalls;
mod shading;
mod shapes;
