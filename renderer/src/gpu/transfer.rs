//! Moving data to and from the device.

use std::marker::PhantomData;

use ash::vk;
use bytemuck::Pod;
use glam::UVec2;

use super::hazards::Access;
use super::queue::{QueueKind, TimelineValue};
use super::recorder::ImageUse;
use super::{Buffer, Gpu, Image, Memory, Recorder};
use crate::error::{Error, Result};

/// A large buffer is uploaded in parts of this size, so that it is never in memory three times over.
const STAGING_BYTES: usize = 8 << 20;
const HOST_READ: Access = Access::new(vk::PipelineStageFlags2::HOST, vk::AccessFlags2::HOST_READ);

/// Data on its way to the CPU.
pub(crate) struct Readback<T> {
    gpu: Gpu,
    buffer: Buffer,
    count: usize,
    submission: TimelineValue,
    items: PhantomData<T>,
}

impl<T: Pod> Readback<T> {
    /// Blocks until the copy has run. It must have been submitted.
    pub fn wait(self) -> Result<Vec<T>> {
        let device = &self.gpu.device;
        if self.submission >= device.queue(QueueKind::Graphics).next_value() && !device.compiles_only {
            return Err(Error::Device("a result was read from a frame that never ran".into()));
        }
        device.wait([self.submission, 0])?;
        self.buffer.read(self.count)
    }
}

impl Gpu {
    /// Records, submits and waits: for work outside frames.
    pub(crate) fn run_now<T>(&self, record: impl FnOnce(&mut Recorder) -> Result<T>) -> Result<T> {
        let mut recorder = Recorder::new(self)?;
        let result = record(&mut recorder)?;
        recorder.submit()?;
        recorder.wait()?;
        Ok(result)
    }

    /// A buffer that holds `items` for good. Any pass may read it without saying so.
    pub(crate) fn constant_buffer<T: Pod>(&self, items: &[T]) -> Result<Buffer> {
        let buffer = Buffer::new::<T>(self, items.len(), Memory::Device)?;
        let bytes: &[u8] = bytemuck::cast_slice(items);
        let staging = Buffer::new::<u8>(self, bytes.len().min(STAGING_BYTES), Memory::Upload)?;
        for (number, part) in bytes.chunks(STAGING_BYTES).enumerate() {
            staging.write(part)?;
            self.run_now(|recorder| {
                recorder.copy(&staging, &buffer, (number * STAGING_BYTES) as u64)?;
                let anything =
                    Access::new(vk::PipelineStageFlags2::ALL_COMMANDS, vk::AccessFlags2::MEMORY_READ);
                recorder.prepare(&[(&buffer, anything)], &[])
            })?;
        }
        buffer.0.hazards.take();
        Ok(buffer)
    }

    /// A constant buffer that stays in the host's memory.
    pub(crate) fn host_buffer<T: Pod>(&self, items: &[T]) -> Result<Buffer> {
        // Memory for uploads may be the device's own, where the host can reach that.
        let buffer = Buffer::new::<T>(self, items.len(), Memory::Readback)?;
        buffer.write(bytemuck::cast_slice(items))?;
        Ok(buffer)
    }

    /// A buffer of `count` zeroed items.
    pub(crate) fn zeroed_buffer<T>(&self, count: usize) -> Result<Buffer> {
        let buffer = Buffer::new::<T>(self, count, Memory::Device)?;
        self.run_now(|recorder| recorder.zero(&buffer))?;
        Ok(buffer)
    }

    /// An image to sample, from its mip levels, largest first.
    pub(crate) fn constant_image(
        &self,
        size: UVec2,
        format: vk::Format,
        levels: &[Vec<u8>],
    ) -> Result<Image> {
        let usage = vk::ImageUsageFlags::SAMPLED | vk::ImageUsageFlags::TRANSFER_DST;
        let image = Image::new(self, size, levels.len() as u32, None, format, usage)?;
        let mut offset = 0;
        let mut regions = Vec::new();
        for (level, bytes) in (0..).zip(levels) {
            regions.push(vk::BufferImageCopy { buffer_offset: offset, ..whole_level(&image, level) });
            offset += bytes.len() as u64;
        }
        let staging = Buffer::new::<u8>(self, offset as usize, Memory::Upload)?;
        staging.write(&levels.concat())?;
        self.run_now(|recorder| {
            let layout = vk::ImageLayout::TRANSFER_DST_OPTIMAL;
            let target = ImageUse { image: &image, access: Access::TRANSFER_WRITE, layout, discard: true };
            let commands = recorder.prepare(&[(&staging, Access::TRANSFER_READ)], &[target])?;
            // SAFETY: retention; the caller's levels have the sizes that the format gives them.
            recorder.record(|device| unsafe {
                device.cmd_copy_buffer_to_image(commands, staging.0.raw, image.0.raw, layout, &regions)
            });
            recorder.prepare(&[], &[ImageUse::sampled(&image, vk::PipelineStageFlags2::ALL_COMMANDS)])
        })?;
        Ok(image)
    }
}

impl Recorder {
    /// Scratch memory for `count` zeroed items.
    pub fn zeroed<T>(&mut self, count: usize) -> Result<Buffer> {
        let buffer = self.scratch::<T>(count)?;
        self.zero_start(&buffer, count.max(1) * size_of::<T>() / 4)?;
        Ok(buffer)
    }

    pub fn zero(&mut self, buffer: &Buffer) -> Result<()> {
        self.zero_start(buffer, buffer.0.bytes as usize / 4)
    }

    pub fn zero_start(&mut self, buffer: &Buffer, words: usize) -> Result<()> {
        let commands = self.prepare(&[(buffer, Access::TRANSFER_WRITE)], &[])?;
        let bytes = (4 * words as u64).clamp(4, buffer.0.bytes);
        // SAFETY: retention; the range is within the buffer.
        self.record(|device| unsafe { device.cmd_fill_buffer(commands, buffer.0.raw, 0, bytes, 0) });
        Ok(())
    }

    /// Replaces the items of `buffer` at these places. Each must be within it, and none may come twice.
    pub fn update<T: Pod>(&mut self, buffer: &Buffer, items: impl Iterator<Item = (usize, T)>) -> Result<()> {
        let size = size_of::<T>() as u64;
        let mut values = Vec::new();
        let mut regions: Vec<vk::BufferCopy> = Vec::new();
        for (place, value) in items {
            let dst_offset = place as u64 * size;
            assert!(dst_offset + size <= buffer.0.bytes, "an item is past the end");
            match regions.last_mut().filter(|last| last.dst_offset + last.size == dst_offset) {
                Some(last) => last.size += size,
                None => {
                    regions.push(vk::BufferCopy { src_offset: values.len() as u64 * size, dst_offset, size })
                }
            }
            values.push(value);
        }
        if regions.is_empty() {
            return Ok(());
        }
        let staging = self.upload(&values)?;
        let commands =
            self.prepare(&[(&staging, Access::TRANSFER_READ), (buffer, Access::TRANSFER_WRITE)], &[])?;
        // SAFETY: retention; each region is within both buffers.
        self.record(|device| unsafe {
            device.cmd_copy_buffer(commands, staging.0.raw, buffer.0.raw, &regions)
        });
        Ok(())
    }

    /// Replaces all of a target with the rows in `source`, which are `row_texels` apart.
    pub fn write_image(&mut self, source: &Buffer, row_texels: u32, image: &Image) -> Result<()> {
        let bytes = row_texels as usize * image.size().y as usize * image.texel_bytes();
        assert!(row_texels >= image.size().x && bytes as u64 <= source.0.bytes, "too few texels");
        let layout = vk::ImageLayout::TRANSFER_DST_OPTIMAL;
        let target = ImageUse { image, access: Access::TRANSFER_WRITE, layout, discard: true };
        let commands = self.prepare(&[(source, Access::TRANSFER_READ)], &[target])?;
        let region = [vk::BufferImageCopy { buffer_row_length: row_texels, ..whole_level(image, 0) }];
        // SAFETY: retention; the buffer has every texel.
        self.record(|device| unsafe {
            device.cmd_copy_buffer_to_image(commands, source.0.raw, image.0.raw, layout, &region)
        });
        Ok(())
    }

    /// Copies as much of `from` as there is room for in `to`, from `offset` bytes into that.
    fn copy(&mut self, from: &Buffer, to: &Buffer, offset: u64) -> Result<()> {
        let commands = self.prepare(&[(from, Access::TRANSFER_READ), (to, Access::TRANSFER_WRITE)], &[])?;
        let region =
            vk::BufferCopy { src_offset: 0, dst_offset: offset, size: from.0.bytes.min(to.0.bytes - offset) };
        // SAFETY: retention; the region is within both buffers.
        self.record(|device| unsafe { device.cmd_copy_buffer(commands, from.0.raw, to.0.raw, &[region]) });
        Ok(())
    }

    pub fn read_buffer<T: Pod>(&mut self, source: &Buffer, count: usize) -> Result<Readback<T>> {
        self.read_back(count, |recorder, buffer| recorder.copy(source, buffer, 0))
    }

    /// Reads a target back, as its texels or as pieces of them.
    pub fn read_image<T: Pod>(&mut self, image: &Image) -> Result<Readback<T>> {
        let bytes = image.size().element_product() as usize * image.texel_bytes();
        self.read_back(bytes.div_ceil(size_of::<T>()), |recorder, buffer| {
            let layout = vk::ImageLayout::TRANSFER_SRC_OPTIMAL;
            let region = [whole_level(image, 0)];
            let source = ImageUse { image, access: Access::TRANSFER_READ, layout, discard: false };
            let commands = recorder.prepare(&[(buffer, Access::TRANSFER_WRITE)], &[source])?;
            // SAFETY: retention; the buffer has room for every texel.
            recorder.record(|device| unsafe {
                device.cmd_copy_image_to_buffer(commands, image.0.raw, layout, buffer.0.raw, &region)
            });
            Ok(())
        })
    }

    /// Readies `image` for a fragment shader that runs later on the graphics queue, whoever records it.
    pub fn offer_for_sampling(&mut self, image: &Image) -> Result<()> {
        self.prepare(&[], &[ImageUse::sampled(image, vk::PipelineStageFlags2::FRAGMENT_SHADER)])?;
        Ok(())
    }

    fn read_back<T>(
        &mut self,
        count: usize,
        fill: impl FnOnce(&mut Self, &Buffer) -> Result<()>,
    ) -> Result<Readback<T>> {
        self.switch_to(QueueKind::Graphics)?;
        let buffer = self.pooled(count * size_of::<T>(), Memory::Readback)?;
        fill(self, &buffer)?;
        self.prepare(&[(&buffer, HOST_READ)], &[])?;
        let submission = self.gpu.device.queue(QueueKind::Graphics).next_value();
        Ok(Readback { gpu: self.gpu.clone(), buffer, count, submission, items: PhantomData })
    }
}

fn whole_level(image: &Image, level: u32) -> vk::BufferImageCopy {
    let size = (image.size() >> level).max(UVec2::ONE);
    let layers = vk::ImageSubresourceLayers::builder().aspect_mask(image.0.range.aspect_mask);
    *vk::BufferImageCopy::builder()
        .image_subresource(*layers.mip_level(level).layer_count(1))
        .image_extent(vk::Extent3D { width: size.x, height: size.y, depth: 1 })
}
