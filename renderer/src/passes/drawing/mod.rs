//! The passes that draw: the scene's surfaces, the sky, and the pictures that are made from a finished frame.

pub(crate) mod compose;
mod compute_raster;
mod hardware_raster;
mod pipelines;
pub(crate) mod removed;
pub(crate) mod resolve;
pub(crate) mod sky;
mod surfaces;

pub(crate) use pipelines::PassKind;
pub(crate) use surfaces::Surfaces;
