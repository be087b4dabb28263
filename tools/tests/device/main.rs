//! Tests that render on the device that `ZLAB_TEST_DEVICE` names, or else lavapipe, under synchronisation validation.

mod audit;
mod exactness;
mod faults;
mod filters;
mod harness;
mod images;
mod knobs;
mod labs;
mod measurement;
mod motion;
mod pitfalls;
mod portability;
mod raster;
mod remedies;
mod roles;
mod scaling;
mod selection;
mod shading;
mod shadows;
mod shapes;
mod tessellation;
mod tiler;
mod turns;
mod views;
