//! The logical device and its memory.

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ash::vk;
use gpu_allocator::vulkan::{
    Allocation, AllocationCreateDesc, AllocationScheme, Allocator, AllocatorCreateDesc,
};
use gpu_allocator::{AllocationError, AllocationSizes, MemoryLocation};

use super::GpuOptions;
use super::adapter::Adapter;
use super::debugger::Debugger;
use super::fault::Injector;
use super::instance::Instance;
use super::pipeline_cache::PipelineCache;
use super::queue::{Queue, QueueKind};
use crate::device::Feature;
use crate::error::{Error, Result};

pub(super) struct Device {
    pub raw: ash::Device,
    pub adapter: Adapter,
    pub allocator: ManuallyDrop<Arc<Mutex<Allocator>>>,
    pub allocated_bytes: Cell<u64>,
    pub faults: Injector,
    pub pipeline_cache: PipelineCache,
    /// Whether only pipelines are made. AMD's compiler runs without a GPU, but has no memory and no queue then.
    pub compiles_only: bool,
    pub debugger: Option<Debugger>,
    /// There is a queue for each [`QueueKind`].
    queues: Vec<Queue>,
    pub instance: Instance,
}

impl Device {
    pub fn new(instance: Instance, adapter: Adapter, options: &GpuOptions) -> Result<Self> {
        let graphics = (adapter.graphics_family, 0);
        let second = adapter.second_queue.filter(|_| adapter.info.has(Feature::SecondQueue));
        let raw = create(&instance, &adapter, second, options)?;
        let allocator = Allocator::new(&AllocatorCreateDesc {
            instance: instance.raw.clone(),
            device: raw.clone(),
            physical_device: adapter.raw,
            debug_settings: Default::default(),
            buffer_device_address: false,
            // gpu-allocator 0.25 ignores any others: its blocks have 256 MiB on the device, and 64 on the host.
            allocation_sizes: AllocationSizes::default(),
        })?;
        let allocator = ManuallyDrop::new(Arc::new(Mutex::new(allocator)));
        let mut device = Self {
            pipeline_cache: PipelineCache::load(&raw, adapter.pipeline_cache_key)?,
            raw,
            adapter,
            allocator,
            allocated_bytes: Cell::new(0),
            faults: Injector::new(options.fault),
            compiles_only: options.compiles_only,
            debugger: Debugger::find(),
            queues: Vec::new(),
            instance,
        };
        for (family, index) in [graphics, second.unwrap_or(graphics)] {
            device.queues.push(Queue::new(&device.raw, family, index, !options.compiles_only)?);
        }
        Ok(device)
    }

    pub fn queue(&self, queue_kind: QueueKind) -> &Queue {
        &self.queues[queue_kind as usize]
    }

    pub fn wait_idle(&self) -> Result<()> {
        if self.compiles_only {
            return Ok(());
        }
        // SAFETY: one thread.
        Ok(unsafe { self.raw.device_wait_idle() }?)
    }

    /// Refuses a buffer or an allocation of more bytes than the device allows.
    pub fn check_size(&self, bytes: u64) -> Result<()> {
        match self.adapter.max_allocation_bytes {
            max if bytes > max => Err(Error::Refused(format!(
                "{} MiB are needed in one piece, and this device's maxMemoryAllocationSize or maxBufferSize is {} MiB",
                bytes.div_ceil(1 << 20),
                max >> 20
            ))),
            _ => Ok(()),
        }
    }

    /// Memory from a shared block. If there is no room for another block, `alone` says what it is dedicated to.
    pub fn allocate(
        &self,
        requirements: vk::MemoryRequirements,
        location: MemoryLocation,
        alone: AllocationScheme,
    ) -> Result<Allocation> {
        self.faults.before_allocation()?;
        self.check_size(requirements.size)?;
        let linear = matches!(alone, AllocationScheme::DedicatedBuffer(_));
        let allocate = |allocation_scheme| {
            self.allocator().allocate(&AllocationCreateDesc {
                name: "zlab",
                requirements,
                location,
                linear,
                allocation_scheme,
            })
        };
        let allocation = match allocate(AllocationScheme::GpuAllocatorManaged) {
            Err(AllocationError::OutOfMemory) => allocate(alone),
            result => result,
        }?;
        self.allocated_bytes.update(|bytes| bytes + allocation.size());
        Ok(allocation)
    }

    pub fn free(&self, allocation: Allocation) {
        self.allocated_bytes.update(|bytes| bytes - allocation.size());
        // Only an allocation from another allocator can fail, and a destructor could not report it.
        let _ = self.allocator().free(allocation);
    }

    fn allocator(&self) -> MutexGuard<'_, Allocator> {
        self.allocator.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn create(
    instance: &Instance,
    adapter: &Adapter,
    second_queue: Option<(u32, u32)>,
    options: &GpuOptions,
) -> Result<ash::Device> {
    let queues = |family: u32, priorities: &'static [f32]| {
        *vk::DeviceQueueCreateInfo::builder().queue_family_index(family).queue_priorities(priorities)
    };
    let queues = match second_queue {
        None => vec![queues(adapter.graphics_family, &[1.0])],
        Some((family, _)) if family == adapter.graphics_family => vec![queues(family, &[1.0, 1.0])],
        Some((family, _)) => vec![queues(adapter.graphics_family, &[1.0]), queues(family, &[1.0])],
    };

    let describes_pipelines = options.compiles_only && adapter.info.has(Feature::PipelineExecutables);
    let extensions: Vec<_> = [
        (vk::KhrSwapchainFn::name(), options.presents),
        (vk::KhrPortabilitySubsetFn::name(), adapter.is_portability_subset),
        (vk::KhrPipelineExecutablePropertiesFn::name(), describes_pipelines),
    ]
    .into_iter()
    .filter_map(|(name, wanted)| wanted.then_some(name.as_ptr()))
    .collect();

    let has = |feature| adapter.info.has(feature);
    let features = vk::PhysicalDeviceFeatures::builder()
        .multi_draw_indirect(true)
        .draw_indirect_first_instance(true)
        .pipeline_statistics_query(has(Feature::PipelineStatistics))
        .geometry_shader(has(Feature::PrimitiveId) || has(Feature::GeometryShader))
        .fragment_stores_and_atomics(has(Feature::FragmentStores))
        .tessellation_shader(has(Feature::Tessellation))
        .sampler_anisotropy(has(Feature::Anisotropy))
        .texture_compression_bc(has(Feature::BlockCompression));
    let mut features12 = vk::PhysicalDeviceVulkan12Features::builder()
        .timeline_semaphore(true)
        .shader_float16(has(Feature::HalfFloats))
        .draw_indirect_count(has(Feature::IndirectCount));
    let mut features13 =
        vk::PhysicalDeviceVulkan13Features::builder().dynamic_rendering(true).synchronization2(true);
    let info = vk::DeviceCreateInfo::builder()
        .queue_create_infos(&queues)
        .enabled_extension_names(&extensions)
        .enabled_features(&features)
        .push_next(&mut features12)
        .push_next(&mut features13);
    let mut executables =
        vk::PhysicalDevicePipelineExecutablePropertiesFeaturesKHR::builder().pipeline_executable_info(true);
    let info = if describes_pipelines { info.push_next(&mut executables) } else { info };
    // SAFETY: each feature was queried, or is one that Vulkan 1.3 requires.
    Ok(unsafe { instance.raw.create_device(adapter.raw, &info, None) }?)
}

impl Drop for Device {
    fn drop(&mut self) {
        let _ = self.wait_idle();
        // SAFETY: ownership; every resource is gone, since each held this device. The allocator frees its
        // blocks as it drops, so it goes first.
        unsafe {
            ManuallyDrop::drop(&mut self.allocator);
            self.pipeline_cache.close(&self.raw);
            for queue in &self.queues {
                self.raw.destroy_semaphore(queue.timeline, None);
            }
            self.raw.destroy_device(None);
        }
    }
}
