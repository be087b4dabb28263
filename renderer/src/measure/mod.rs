//! What a frame reports: its times, its counts and its pixels.

mod census;
mod culling;
mod picture;
mod stats;

pub use census::Census;
pub(crate) use census::{CountChannel, count_target};
pub use culling::{CullingTable, FilterRow};
pub use picture::Picture;
pub use stats::{BucketCount, Counters, FrameStats, PipelineStatistics, StageTime, Survivors};
