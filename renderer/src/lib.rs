//! zlab's renderer. A [`Renderer`] draws a [`GpuScene`] off screen under some [`Settings`], and says what that
//! took. `frame.rs` is the place to start reading, and `tools/examples/` has two short programs that use it.
#![deny(missing_docs)]

// Modules import only from the groups below their own. `layers.rs` holds them to it.

// The public API, with its frames in flight.
mod renderer;

// The passes in order, and other work that is submitted whole.
mod frame;
mod kernels;
mod oracle;

// The passes, and what they work on.
mod passes;
mod scene;
mod targets;

// The two rasterisers: Vulkan made safe, and one on the CPU.
mod gpu;
pub mod tiler;

// Plain data.
mod cascades;
mod device;
mod error;
mod order;
mod pyramid_layout;
mod settings;
mod stage;
mod stats;
mod texels;
mod tuning;
mod value;
mod view;

#[cfg(test)]
mod layers;

pub use device::{DeviceInfo, Feature};
pub use error::Error;
pub use gpu::{CompiledStage, Fault, Gpu, GpuOptions, RawHandles, Shaders, ValidationLog};
pub use kernels::Kernel;
pub use renderer::{Frozen, Renderer, Timing};
pub use scene::{GpuScene, PreparedScene};
pub use settings::{Override, Preset, Setting, SettingError, Settings};
pub use stage::{FunnelStep, StageKind};
pub use stats::{
    BucketCount, Counters, CountsByObject, CullReason, CullingTable, FilterRow, FragmentCounts, FrameStats,
    Legend, ObjectCounts, Picture, PipelineStatistics, StageTime, Survivors,
};
pub use tuning::TreatAs;
pub use value::Domain;

// These names were released before the field's own were taken up.
pub use stats::{CullReason as Fate, FragmentCounts as Census};
