//! Tests that render on lavapipe, under synchronisation validation.

mod exactness;
mod faults;
mod filters;
mod harness;
mod images;
mod knobs;
mod labs;
mod measurement;
mod pitfalls;
mod raster;
mod scaling;
mod shading;
mod shapes;
mod tessellation;
mod tiler;
mod views;
