use std::rc::Rc;

use ash::vk;
use bytemuck::Pod;

use super::device::Device;
use super::hazards::Access;
use super::{Buffer, Recorder};
use crate::error::Result;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum QueryKind {
    Occlusion,
    Timestamp,
    Statistics(vk::QueryPipelineStatisticFlags),
}

pub(crate) struct QueryPool {
    device: Rc<Device>,
    pub(super) raw: vk::QueryPool,
}

impl QueryPool {
    fn new(device: &Rc<Device>, kind: QueryKind, count: u32) -> Result<Rc<Self>> {
        let info = vk::QueryPoolCreateInfo::builder().query_count(count);
        let info = match kind {
            QueryKind::Occlusion => info.query_type(vk::QueryType::OCCLUSION),
            QueryKind::Timestamp => info.query_type(vk::QueryType::TIMESTAMP),
            QueryKind::Statistics(flags) => {
                info.query_type(vk::QueryType::PIPELINE_STATISTICS).pipeline_statistics(flags)
            }
        };
        // SAFETY: the create info holds no pointers.
        let raw = unsafe { device.raw.create_query_pool(&info, None) }?;
        Ok(Rc::new(Self { device: device.clone(), raw }))
    }

    /// The result of one query that has run, as the 64-bit words it is made of.
    pub(super) fn read<T: Pod>(&self, index: u32) -> Result<T> {
        let mut result = [T::zeroed()];
        let flags = vk::QueryResultFlags::TYPE_64 | vk::QueryResultFlags::WAIT;
        // SAFETY: the driver writes no more than the size of `result`, which it is told.
        unsafe { self.device.raw.get_query_pool_results(self.raw, index, 1, &mut result, flags) }?;
        Ok(result[0])
    }
}

impl Drop for QueryPool {
    fn drop(&mut self) {
        // SAFETY: ownership and retention.
        unsafe { self.device.raw.destroy_query_pool(self.raw, None) };
    }
}

/// Occlusion queries that are handed out in order, so that none is ever read without being written.
pub(crate) struct OcclusionQueries {
    pub(super) pool: Rc<QueryPool>,
    pub(super) capacity: u32,
    pub(super) used: u32,
}

impl Recorder {
    /// A pool of at least `count` queries, reset and retained.
    pub(super) fn queries(&mut self, kind: QueryKind, count: u32) -> Result<Rc<QueryPool>> {
        let device = self.gpu.device.clone();
        let capacity = count.next_power_of_two();
        let pool = self.query_pools.take((kind, capacity), || QueryPool::new(&device, kind, capacity))?;
        // SAFETY: retention; no rendering is in progress, since that would borrow the recorder.
        unsafe { device.raw.cmd_reset_query_pool(self.commands()?, pool.raw, 0, count.max(1)) };
        self.retain(&pool);
        Ok(pool)
    }

    pub fn occlusion_queries(&mut self, stage: &'static str, capacity: usize) -> Result<OcclusionQueries> {
        self.enter(stage)?;
        let capacity = capacity as u32;
        Ok(OcclusionQueries { pool: self.queries(QueryKind::Occlusion, capacity)?, capacity, used: 0 })
    }

    /// A word per query, on the device, that is zero if no sample passed.
    pub fn occlusion_results(&mut self, queries: OcclusionQueries) -> Result<Buffer> {
        let results = self.scratch::<u32>(queries.used as usize)?;
        if queries.used > 0 {
            let commands = self.prepare(&[(&results, Access::TRANSFER_WRITE)], &[])?;
            let pool = queries.pool.raw;
            let wait = vk::QueryResultFlags::WAIT;
            // SAFETY: retention; each of these queries was written, and the buffer has a word for each.
            unsafe {
                self.raw().cmd_copy_query_pool_results(
                    commands,
                    pool,
                    0,
                    queries.used,
                    results.0.raw,
                    0,
                    4,
                    wait,
                );
            }
        }
        Ok(results)
    }
}
