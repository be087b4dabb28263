//! What a frame reports: its times, its counts and its pixels.

mod cull_reason;
mod culling;
mod fragment_counts;
mod frame;
mod legend;
mod objects;
mod picture;

pub use cull_reason::CullReason;
pub use culling::{CullingTable, FilterRow};
pub(crate) use fragment_counts::CountChannel;
pub use fragment_counts::FragmentCounts;
pub use frame::{BucketCount, Counters, FrameStats, PipelineStatistics, StageTime, Survivors};
pub use legend::Legend;
pub use objects::{CountsByObject, ObjectCounts};
pub use picture::Picture;
