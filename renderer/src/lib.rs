//! zlab's renderer. A [`Renderer`] draws a [`GpuScene`] off screen under some [`Settings`], and says
//! what that took. `frame.rs` is the place to start reading.

mod carry;
mod error;
mod frame;
mod gpu;
mod measure;
mod order;
mod passes;
mod renderer;
mod scene;
mod settings;
mod targets;
pub mod tiler;
mod view;

pub use error::Error;
pub use gpu::{DeviceInfo, Fault, Feature, Gpu, GpuOptions, RawHandles, Shaders, ValidationLog};
pub use measure::{
    BucketCount, Census, Counters, CullingTable, Fate, FilterRow, FrameStats, Legend, Picture,
    PipelineStatistics, StageTime, Survivors,
};
pub use renderer::{Frozen, Renderer, Timing};
pub use scene::{GpuScene, PreparedScene};
pub use settings::{Domain, Preset, Setting, SettingError, Settings};
