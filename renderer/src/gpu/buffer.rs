use std::cell::RefCell;
use std::rc::Rc;

use ash::vk;
use bytemuck::Pod;
use gpu_allocator::MemoryLocation;
use gpu_allocator::vulkan::{Allocation, AllocationScheme};

use super::Gpu;
use super::device::Device;
use super::hazards::Hazards;
use super::queue::QueueKind;
use crate::error::{Error, Result};

/// Both mapped kinds are coherent: Vulkan promises such a memory type, and gpu-allocator asks for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Memory {
    Device,
    Upload,
    Readback,
}

/// A buffer that can serve any use. Clones share it.
#[derive(Clone)]
pub(crate) struct Buffer(pub(super) Rc<BufferHandle>);

pub(super) struct BufferHandle {
    device: Rc<Device>,
    pub raw: vk::Buffer,
    pub bytes: u64,
    allocation: RefCell<Allocation>,
    pub hazards: RefCell<Hazards>,
}

impl Buffer {
    /// Makes room for `count` items, whose values are undefined.
    pub fn new<T>(gpu: &Gpu, count: usize, memory: Memory) -> Result<Self> {
        use vk::BufferUsageFlags as Usage;
        let device = &gpu.device;
        // Vulkan has no empty buffers, and fills whole words.
        let bytes = (count.max(1) * size_of::<T>()).next_multiple_of(4) as u64;
        device.check_size(bytes)?;
        let mut handle = BufferHandle {
            device: device.clone(),
            raw: vk::Buffer::null(),
            bytes,
            allocation: RefCell::default(),
            hazards: RefCell::default(),
        };
        if device.compiles_only {
            return Ok(Self(Rc::new(handle)));
        }
        let families = QueueKind::BOTH.map(|queue_kind| device.queue(queue_kind).family);
        let mut info = vk::BufferCreateInfo::builder().size(bytes).usage(
            Usage::STORAGE_BUFFER
                | Usage::UNIFORM_BUFFER
                | Usage::VERTEX_BUFFER
                | Usage::INDEX_BUFFER
                | Usage::INDIRECT_BUFFER
                | Usage::TRANSFER_SRC
                | Usage::TRANSFER_DST,
        );
        if families[0] != families[1] {
            info = info.sharing_mode(vk::SharingMode::CONCURRENT).queue_family_indices(&families);
        }
        let location = match memory {
            Memory::Device => MemoryLocation::GpuOnly,
            Memory::Upload => MemoryLocation::CpuToGpu,
            Memory::Readback => MemoryLocation::GpuToCpu,
        };
        // SAFETY: ownership begins at once, so an error below still frees the handle. The memory is
        // allocated to this buffer's requirements.
        unsafe {
            let raw = device.raw.create_buffer(&info, None)?;
            handle.raw = raw;
            let allocation = handle.allocation.get_mut();
            *allocation = device.allocate(
                device.raw.get_buffer_memory_requirements(raw),
                location,
                AllocationScheme::DedicatedBuffer(raw),
            )?;
            device.raw.bind_buffer_memory(raw, allocation.memory(), allocation.offset())?;
            Ok(Self(Rc::new(handle)))
        }
    }

    /// No pending command may use the buffer.
    pub(super) fn write(&self, bytes: &[u8]) -> Result<()> {
        if self.0.device.compiles_only {
            return Ok(());
        }
        let mut allocation = self.0.allocation.borrow_mut();
        allocation.mapped_slice_mut().ok_or_else(unmapped)?[..bytes.len()].copy_from_slice(bytes);
        Ok(())
    }

    /// No pending command may write the buffer.
    pub(super) fn read<T: Pod>(&self, count: usize) -> Result<Vec<T>> {
        if self.0.device.compiles_only {
            return Ok(vec![T::zeroed(); count]);
        }
        let allocation = self.0.allocation.borrow();
        let bytes = &allocation.mapped_slice().ok_or_else(unmapped)?[..count * size_of::<T>()];
        Ok(bytemuck::pod_collect_to_vec(bytes))
    }
}

fn unmapped() -> Error {
    Error::Device("host memory could not be mapped".into())
}

impl Drop for BufferHandle {
    fn drop(&mut self) {
        // SAFETY: ownership and retention.
        unsafe { self.device.raw.destroy_buffer(self.raw, None) };
        self.device.free(self.allocation.take());
    }
}
