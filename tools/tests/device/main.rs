//! Tests that render on lavapipe, under synchronisation validation.

mod exactness;
mod filters;
mod harness;
mod knobs;
mod labs;
mod measurement;
mod pitfalls;
mod raster;
mod shading;
mod shapes;
mod tessellation;
mod tiler;
mod views;
