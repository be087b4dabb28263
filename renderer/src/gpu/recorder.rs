//! Records and submits one frame's commands, and holds what they use until they have run.

use std::any::Any;
use std::rc::Rc;

use ash::vk;
use bytemuck::Pod;
use rustc_hash::FxHashMap;

use super::buffer::BufferHandle;
use super::descriptors::Descriptors;
use super::hazards::Access;
use super::pool::Pool;
use super::profiler::Profiler;
use super::query::{QueryKind, QueryPool};
use super::queue::{QueueKind, TimelineValue};
use super::{Buffer, Gpu, Image, Memory};
use crate::error::Result;

pub(crate) struct Recorder {
    pub(super) gpu: Gpu,
    pub(super) descriptors: Descriptors,
    pub(super) profiler: Profiler,
    pub(super) query_pools: Pool<(QueryKind, u32), QueryPool>,
    buffers: Pool<(Memory, usize), BufferHandle>,
    /// What the commands use, by its address.
    retained: FxHashMap<*const (), Rc<dyn Any>>,
    /// There is a pool for each [`QueueKind`], and likewise an entry in `submitted`.
    command_pools: [CommandPool; 2],
    submitted: [TimelineValue; 2],
    queue_kind: QueueKind,
    open: Option<vk::CommandBuffer>,
    /// What the open command buffer needs from the other queue.
    awaited: TimelineValue,
}

#[derive(Default)]
struct CommandPool {
    raw: vk::CommandPool,
    buffers: Vec<vk::CommandBuffer>,
    used: usize,
}

/// An image's next use.
pub(super) struct ImageUse<'a> {
    pub image: &'a Image,
    pub access: Access,
    pub layout: vk::ImageLayout,
    pub discard: bool,
}

impl Recorder {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let mut recorder = Self {
            gpu: gpu.clone(),
            descriptors: Descriptors::new(&gpu.device),
            profiler: Profiler::default(),
            query_pools: Pool::default(),
            buffers: Pool::default(),
            retained: FxHashMap::default(),
            command_pools: Default::default(),
            submitted: [0; 2],
            queue_kind: QueueKind::Graphics,
            open: None,
            awaited: 0,
        };
        for queue_kind in QueueKind::BOTH {
            let info = vk::CommandPoolCreateInfo::builder()
                .queue_family_index(gpu.device.queue(queue_kind).family)
                .flags(vk::CommandPoolCreateFlags::TRANSIENT);
            // SAFETY: the device has a queue of this family.
            recorder.command_pools[queue_kind as usize].raw =
                unsafe { gpu.device.raw.create_command_pool(&info, None) }?;
        }
        Ok(recorder)
    }

    pub fn gpu(&self) -> &Gpu {
        &self.gpu
    }

    /// Waits for the previous frame recorded here, and starts another. A profiled frame isolates its stages.
    pub fn restart(&mut self, profiled: bool) -> Result<()> {
        self.wait()?;
        for pool in &mut self.command_pools {
            // SAFETY: nothing from the pool is pending after the wait.
            unsafe { self.gpu.device.raw.reset_command_pool(pool.raw, vk::CommandPoolResetFlags::empty()) }?;
            pool.used = 0;
        }
        // SAFETY: as above.
        unsafe { self.descriptors.reset() }?;
        self.profiler = Profiler::default();
        self.profiler.enabled = profiled;
        self.retained.clear();
        self.buffers.next_frame();
        self.query_pools.next_frame();
        self.queue_kind = QueueKind::Graphics;
        self.open = None;
        self.awaited = 0;
        Ok(())
    }

    /// Sends off what has been recorded. Recording may go on afterwards.
    pub fn submit(&mut self) -> Result<()> {
        self.leave()?;
        let Some(commands) = self.open.take() else { return Ok(()) };
        // SAFETY: the buffer is recording, and retention.
        self.submitted[self.queue_kind as usize] = unsafe {
            self.gpu.device.raw.end_command_buffer(commands)?;
            self.gpu.device.submit(self.queue_kind, commands, std::mem::take(&mut self.awaited))?
        };
        Ok(())
    }

    /// Blocks until all that was submitted from here has run.
    pub fn wait(&self) -> Result<()> {
        self.gpu.device.wait(self.submitted)
    }

    /// Sends the passes that follow to `queue_kind`. A profiled frame stays on one, so that stages do not overlap.
    pub fn switch_to(&mut self, queue_kind: QueueKind) -> Result<()> {
        if queue_kind != self.queue_kind && !self.profiler.enabled {
            self.submit()?;
            self.queue_kind = queue_kind;
        }
        Ok(())
    }

    /// Device memory for `count` items, with undefined contents, for as long as the buffer is held.
    pub fn scratch<T>(&mut self, count: usize) -> Result<Buffer> {
        self.pooled(count.max(1) * size_of::<T>(), Memory::Device)
    }

    /// `items` in memory that the device reads where it lies: for data that changes every frame.
    pub fn upload<T: Pod>(&mut self, items: &[T]) -> Result<Buffer> {
        let buffer = self.pooled(items.len().max(1) * size_of::<T>(), Memory::Upload)?;
        buffer.write(bytemuck::cast_slice(items))?;
        Ok(buffer)
    }

    pub(super) fn pooled(&mut self, bytes: usize, memory: Memory) -> Result<Buffer> {
        let bytes = bytes.next_power_of_two().max(256);
        let create = || Ok(Buffer::new::<u8>(&self.gpu, bytes, memory)?.0);
        // Barriers order the device's own uses, so what only this frame's earlier passes used can serve again.
        let is_retained = |buffer: &Rc<BufferHandle>| {
            memory == Memory::Device && self.retained.contains_key(&Rc::as_ptr(buffer).cast())
        };
        self.buffers.take_despite((memory, bytes), is_retained, create).map(Buffer)
    }

    /// Every command goes through here. A device that only compiles has no resources, and so records none.
    pub(super) fn record(&self, command: impl FnOnce(&ash::Device)) {
        if !self.gpu.device.compiles_only {
            command(&self.gpu.device.raw);
        }
    }

    pub(super) fn retain<T: Any>(&mut self, resource: &Rc<T>) {
        self.retained.entry(Rc::as_ptr(resource).cast()).or_insert_with(|| resource.clone());
    }

    /// The command buffer being recorded, begun if there is none.
    pub(super) fn commands(&mut self) -> Result<vk::CommandBuffer> {
        if self.gpu.device.compiles_only {
            return Ok(vk::CommandBuffer::null());
        }
        if let Some(commands) = self.open {
            return Ok(commands);
        }
        let device = &self.gpu.device.raw;
        let pool = &mut self.command_pools[self.queue_kind as usize];
        let once = vk::CommandBufferBeginInfo::builder().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        // SAFETY: buffers from `used` onwards are new or were reset with their pool.
        unsafe {
            if pool.used == pool.buffers.len() {
                let info =
                    vk::CommandBufferAllocateInfo::builder().command_pool(pool.raw).command_buffer_count(1);
                pool.buffers.extend(device.allocate_command_buffers(&info)?);
            }
            device.begin_command_buffer(pool.buffers[pool.used], &once)?;
        }
        pool.used += 1;
        Ok(*self.open.insert(pool.buffers[pool.used - 1]))
    }

    /// Retains the resources of the next command, and records the one barrier that their uses call for.
    pub(super) fn prepare(
        &mut self,
        buffers: &[(&Buffer, Access)],
        images: &[ImageUse],
    ) -> Result<vk::CommandBuffer> {
        let commands = self.commands()?;
        let queue_kind = self.queue_kind;
        let submission = self.gpu.device.queue(self.queue_kind).next_value();

        let mut from = Access::default();
        let mut to = Access::default();
        for &(buffer, access) in buffers {
            let dependency = buffer.0.hazards.borrow_mut().record(queue_kind, submission, access, false);
            if !dependency.after.stages.is_empty() {
                from = from.union(dependency.after);
                to = to.union(access);
            }
            self.awaited = self.awaited.max(dependency.other_queue);
            self.retain(&buffer.0);
        }
        let memory = [*vk::MemoryBarrier2::builder()
            .src_stage_mask(from.stages)
            .src_access_mask(from.accesses)
            .dst_stage_mask(to.stages)
            .dst_access_mask(to.accesses)];

        let mut transitions = Vec::new();
        for &ImageUse { image, access, layout, discard } in images {
            let previous = image.0.layout.replace(layout);
            let after =
                image.0.hazards.borrow_mut().record(queue_kind, submission, access, previous != layout).after;
            if previous != layout || !after.stages.is_empty() {
                transitions.push(
                    *vk::ImageMemoryBarrier2::builder()
                        .src_stage_mask(after.stages)
                        .src_access_mask(after.accesses)
                        .dst_stage_mask(access.stages)
                        .dst_access_mask(access.accesses)
                        .old_layout(if discard { vk::ImageLayout::UNDEFINED } else { previous })
                        .new_layout(layout)
                        .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
                        .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
                        .image(image.0.raw)
                        .subresource_range(image.0.range),
                );
            }
            self.retain(&image.0);
        }

        let memory: &[_] = if from.stages.is_empty() { &[] } else { &memory };
        if !memory.is_empty() || !transitions.is_empty() {
            let info =
                vk::DependencyInfo::builder().memory_barriers(memory).image_memory_barriers(&transitions);
            // SAFETY: retention; no rendering is in progress, since that would borrow the recorder.
            self.record(|device| unsafe { device.cmd_pipeline_barrier2(commands, &info) });
        }
        Ok(commands)
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        // If the wait fails the device is lost, and a lost device runs nothing.
        let _ = self.wait();
        for pool in &self.command_pools {
            // SAFETY: ownership; nothing is pending.
            unsafe { self.gpu.device.raw.destroy_command_pool(pool.raw, None) };
        }
    }
}
