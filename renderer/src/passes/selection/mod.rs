//! The CPU's share of a frame: which objects may be seen, in what detail, in what order and in which draw calls.

mod candidates;
mod draw_batches;
mod draw_order;
mod frustum;
mod occluder_batches;
mod oracle_visibility;

pub(crate) use candidates::{Candidates, DrawBatch, Round, whole_mesh};
pub(crate) use draw_order::in_draw_order;
pub(crate) use frustum::in_frustum;
pub(crate) use occluder_batches::in_occluder_batches;
pub(crate) use oracle_visibility::OracleVisibility;
