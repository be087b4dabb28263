//! Occlusion tests of whole objects. Each writes its results to the view's visibility history.

pub(crate) mod depth_pyramid;
pub(crate) mod groups;
pub(crate) mod pyramid_test;
pub(crate) mod queries;
pub(crate) mod software;
