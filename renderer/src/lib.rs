//! zlab's renderer. A [`Renderer`] draws a [`GpuScene`] off screen under some [`Settings`], and says
//! what that took. `frame.rs` is the place to start reading.

mod carry;
mod error;
mod frame;
mod gpu;
mod order;
mod passes;
mod renderer;
mod scene;
mod settings;
mod stats;
mod targets;
mod texels;
pub mod tiler;
mod value;
mod view;

pub use error::Error;
pub use gpu::{DeviceInfo, Fault, Feature, Gpu, GpuOptions, RawHandles, Shaders, ValidationLog};
pub use renderer::{Frozen, Renderer, Timing};
pub use scene::{GpuScene, PreparedScene};
pub use settings::{Preset, Setting, SettingError, Settings};
pub use stats::{
    BucketCount, Census, Counters, CullingTable, Fate, FilterRow, FrameStats, Legend, Picture,
    PipelineStatistics, StageTime, Survivors,
};
pub use value::Domain;
