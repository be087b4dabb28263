//! Vulkan made safe. This is the only module of the renderer that holds `unsafe`.
//!
//! Three rules carry most of the safety arguments here, and comments refer to them by name:
//! - **Ownership.** Each handle has one owner, which keeps its device alive and destroys it once.
//! - **Retention.** A [`Recorder`] keeps a share of all that its commands use until they have run.
//! - **One thread.** Everything hangs off an `Rc`, so Vulkan's external synchronisation holds by type,
//!   and commands are submitted in the order in which they were recorded.
#![allow(unsafe_code)]

mod adapter;
mod buffer;
mod debugger;
mod descriptors;
mod device;
mod executables;
mod fault;
mod hazards;
mod image;
mod instance;
mod pass;
mod pipeline;
mod pipeline_cache;
mod pool;
mod profiler;
mod programs;
mod query;
mod queue;
mod raster;
mod recorder;
mod sampler;
mod transfer;

use std::path::PathBuf;
use std::rc::Rc;
use std::sync::{Arc, Mutex};

use ash::vk;

pub(crate) use buffer::{Buffer, Memory};
pub use executables::CompiledStage;
pub use fault::Fault;
pub(crate) use image::Image;
pub use instance::ValidationLog;
pub(crate) use pass::{Load, Pass};
pub(crate) use pipeline::{Blend, DepthTest, RasterState, VertexStream};
pub(crate) use profiler::StageAliases;
pub use programs::Shaders;
pub(crate) use queue::QueueKind;
pub(crate) use raster::{Faces, Raster};
pub(crate) use recorder::Recorder;
pub(crate) use sampler::{Sampler, SamplerState, Texture};
pub(crate) use transfer::Readback;

use crate::device::{DeviceInfo, Feature};
use crate::error::Result;
use crate::tuning::TreatAs;
use device::Device;
use instance::Instance;

/// How to open a [`Gpu`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct GpuOptions {
    /// The device, as an index into [`Gpu::list`] or part of a name. The default is the most capable kind of device.
    pub device: Option<String>,
    /// Turns on the validation layer, synchronisation checks included, and collects its messages here.
    pub validation: Option<ValidationLog>,
    /// Features to treat as missing, which shows what their fallbacks cost.
    pub without: Vec<Feature>,
    /// Turns on the extensions that a window needs.
    pub presents: bool,
    /// A folder whose GLSL files stand in for the built-in ones.
    pub shaders: Option<PathBuf>,
    /// A failure to inject, for testing what follows it.
    pub fault: Option<Fault>,
    /// Another device to take this one for, to test the code that only that one would run.
    pub treat_as: Option<TreatAs>,
    /// Records frames and builds their pipelines, but submits nothing: see [`Gpu::compiled_pipelines`]. Pictures,
    /// times and the device's counts then mean nothing.
    pub compiles_only: bool,
}

/// An open device. Clones share it.
#[derive(Clone)]
pub struct Gpu {
    device: Rc<Device>,
    pipelines: Rc<programs::Pipelines>,
}

/// What a window needs to present. The handles stay the [`Gpu`]'s, and are for its thread alone.
#[non_exhaustive]
pub struct RawHandles {
    /// The Vulkan loader.
    pub entry: ash::Entry,
    /// The instance, with the extensions that a window needs if they were asked for.
    pub instance: ash::Instance,
    /// The device that was chosen.
    pub physical_device: vk::PhysicalDevice,
    /// The logical device.
    pub device: ash::Device,
    /// The graphics queue.
    pub queue: vk::Queue,
    /// That queue's family.
    pub queue_family: u32,
    /// The valid bits of a timestamp and the nanoseconds in a tick, if there are timestamps.
    pub timestamps: Option<(u32, f32)>,
    /// The device's allocator. Every clone must be dropped before the last [`Gpu`] is.
    pub allocator: Arc<Mutex<gpu_allocator::vulkan::Allocator>>,
}

impl Gpu {
    /// Opens the device that `options` ask for.
    pub fn open(options: &GpuOptions) -> Result<Self> {
        let instance = Instance::new(options)?;
        let mut adapter = adapter::choose(adapter::enumerate(&instance)?, options.device.as_deref())?;
        adapter.info.features.retain(|feature| !options.without.contains(feature));
        options.treat_as.into_iter().for_each(|other| adapter.treat_as(other));
        if options.compiles_only {
            // A query that never runs would be waited for without end.
            let queries = [Feature::Timestamps, Feature::PipelineStatistics];
            adapter.info.features.retain(|feature| !queries.contains(feature));
        }
        let device = Device::new(instance, adapter, options)?;
        let gpu = Self { device: Rc::new(device), pipelines: Rc::default() };
        options.shaders.iter().try_for_each(|folder| gpu.use_shaders(&Shaders::read(folder)?))?;
        Ok(gpu)
    }

    /// Lists every device, usable or not.
    pub fn list() -> Result<Vec<DeviceInfo>> {
        let instance = Instance::new(&GpuOptions::default())?;
        Ok(adapter::enumerate(&instance)?.into_iter().map(|adapter| adapter.info).collect())
    }

    /// A description of the device, less any features that were masked off.
    pub fn info(&self) -> &DeviceInfo {
        &self.device.adapter.info
    }

    /// The bytes of all its buffers and images.
    pub fn memory_in_use(&self) -> u64 {
        self.device.allocated_bytes.get()
    }

    /// The Vulkan handles, for a window to present with.
    pub fn raw(&self) -> RawHandles {
        let device = &self.device;
        let queue = device.queue(QueueKind::Graphics);
        RawHandles {
            entry: device.instance.entry.clone(),
            instance: device.instance.raw.clone(),
            physical_device: device.adapter.raw,
            device: device.raw.clone(),
            queue: queue.raw,
            queue_family: queue.family,
            timestamps: self
                .has(Feature::Timestamps)
                .then_some((device.adapter.timestamp_bits, self.limits().timestamp_period)),
            allocator: Arc::clone(&device.allocator),
        }
    }

    pub(crate) fn has(&self, feature: Feature) -> bool {
        self.info().has(feature)
    }

    pub(crate) fn limits(&self) -> &vk::PhysicalDeviceLimits {
        &self.device.adapter.limits
    }

    pub(crate) fn supports(&self, format: vk::Format, features: vk::FormatFeatureFlags) -> bool {
        let Device { instance, adapter, .. } = &*self.device;
        // SAFETY: the physical device came from this instance.
        let properties = unsafe { instance.raw.get_physical_device_format_properties(adapter.raw, format) };
        properties.optimal_tiling_features.contains(features)
    }

    /// Waits for all work on the device, a window's included.
    pub fn wait_idle(&self) -> Result<()> {
        self.device.wait_idle()
    }
}
