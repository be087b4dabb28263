//! Occlusion tests of whole objects. Each writes its results to the view's visibility history.

pub(crate) mod depth_pyramid;
pub(crate) mod queries;
pub(crate) mod software;
