//! Times the window's own drawing on the device.

use ash::vk;
use zlab_renderer::RawHandles;

use crate::failure::Result;

/// A pair of timestamp queries, which is enough for the presenter's one frame in flight. It must be dropped while
/// the device is idle.
pub struct Timer {
    device: ash::Device,
    pool: vk::QueryPool,
    valid_bits: u32,
    period_ns: f32,
    is_written: bool,
}

impl Timer {
    /// Returns `None` on a device without timestamps.
    pub fn new(raw: &RawHandles) -> Result<Option<Self>> {
        let Some((valid_bits, period_ns)) = raw.timestamps else { return Ok(None) };
        let info = vk::QueryPoolCreateInfo::builder().query_type(vk::QueryType::TIMESTAMP).query_count(2);
        // SAFETY: the create info holds no pointers.
        let pool = unsafe { raw.device.create_query_pool(&info, None) }?;
        Ok(Some(Self { device: raw.device.clone(), pool, valid_bits, period_ns, is_written: false }))
    }

    pub fn start(&mut self, commands: vk::CommandBuffer) {
        // SAFETY: the buffer is recording, outside any rendering, and the frame before has finished.
        unsafe { self.device.cmd_reset_query_pool(commands, self.pool, 0, 2) };
        self.stamp(commands, 0);
    }

    pub fn stop(&mut self, commands: vk::CommandBuffer) {
        self.stamp(commands, 1);
        self.is_written = true;
    }

    /// Writes a timestamp with a barrier after it, as the renderer does, so that the times can be compared.
    fn stamp(&self, commands: vk::CommandBuffer, query: u32) {
        let all = vk::PipelineStageFlags2::ALL_COMMANDS;
        let barrier = [*vk::MemoryBarrier2::builder().src_stage_mask(all).dst_stage_mask(all)];
        // SAFETY: as in `start`, which has reset the query.
        unsafe {
            self.device.cmd_write_timestamp2(commands, all, self.pool, query);
            self.device
                .cmd_pipeline_barrier2(commands, &vk::DependencyInfo::builder().memory_barriers(&barrier));
        }
    }

    /// Returns the last frame's time in milliseconds. That frame must have finished.
    pub fn read(&mut self) -> Option<f64> {
        let mut ticks = std::mem::take(&mut self.is_written).then_some([0u64; 2])?;
        // SAFETY: the driver writes no more than the size of `ticks`, which it is told.
        unsafe {
            self.device.get_query_pool_results(self.pool, 0, 2, &mut ticks, vk::QueryResultFlags::TYPE_64)
        }
        .ok()?;
        let elapsed = ticks[1].wrapping_sub(ticks[0]) & (u64::MAX >> (64 - self.valid_bits));
        Some(elapsed as f64 * f64::from(self.period_ns) * 1e-6)
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        // SAFETY: the owner drops the timer only while the device is idle.
        unsafe { self.device.destroy_query_pool(self.pool, None) };
    }
}
