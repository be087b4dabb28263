//! What a frame reports: its times, its counts and its pixels.

mod census;
mod culling;
mod fates;
mod frame;
mod legend;
mod picture;

pub use census::Census;
pub(crate) use census::{CountChannel, count_format};
pub use culling::{CullingTable, FilterRow};
pub use fates::Fate;
pub(crate) use fates::{FateBuffers, Fates};
pub use frame::{BucketCount, Counters, FrameStats, PipelineStatistics, StageTime, Survivors};
pub use legend::Legend;
pub use picture::Picture;
