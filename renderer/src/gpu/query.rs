use std::rc::Rc;

use ash::vk;
use bytemuck::Pod;

use super::device::Device;
use super::hazards::Access;
use super::{Buffer, Recorder};
use crate::error::Result;
use crate::stage::Stage;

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
    /// All but the last are full.
    pools: Vec<Rc<QueryPool>>,
    pool_size: u32,
    capacity: u32,
    used: u32,
}

impl OcclusionQueries {
    /// The pool and the index of the next unused query.
    pub(super) fn next(&mut self) -> (vk::QueryPool, u32) {
        assert!(self.used < self.capacity, "more queries than were asked for");
        let number = self.used;
        self.used += 1;
        (self.pools[(number / self.pool_size) as usize].raw, number % self.pool_size)
    }
}

impl Recorder {
    /// A pool of at least `count` queries, reset and retained.
    pub(super) fn queries(&mut self, kind: QueryKind, count: u32) -> Result<Rc<QueryPool>> {
        let device = self.gpu.device.clone();
        let capacity = count.next_power_of_two();
        let pool = self.query_pools.take((kind, capacity), || QueryPool::new(&device, kind, capacity))?;
        let commands = self.commands()?;
        // SAFETY: retention; no rendering is in progress, since that would borrow the recorder.
        self.record(|device| unsafe { device.cmd_reset_query_pool(commands, pool.raw, 0, count.max(1)) });
        self.retain(&pool);
        Ok(pool)
    }

    pub fn occlusion_queries(&mut self, stage: Stage, capacity: usize) -> Result<OcclusionQueries> {
        self.enter(stage)?;
        let capacity = capacity as u32;
        let pool_size = self.gpu.info().tuning.max_queries_in_pool();
        let counts = (0..capacity).step_by(pool_size as usize).map(|first| (capacity - first).min(pool_size));
        let pools = counts.map(|count| self.queries(QueryKind::Occlusion, count)).collect::<Result<_>>()?;
        Ok(OcclusionQueries { pools, pool_size, capacity, used: 0 })
    }

    /// A word per query, on the device, that is zero if no sample passed.
    pub fn occlusion_results(&mut self, queries: OcclusionQueries) -> Result<Buffer> {
        let results = self.scratch::<u32>(queries.used as usize)?;
        for (pool, first) in queries.pools.iter().zip((0..queries.used).step_by(queries.pool_size as usize)) {
            let commands = self.prepare(&[(&results, Access::TRANSFER_WRITE)], &[])?;
            let count = (queries.used - first).min(queries.pool_size);
            let offset = 4 * u64::from(first);
            let wait = vk::QueryResultFlags::WAIT;
            // SAFETY: retention; each of these queries was written, and the buffer has a word for each.
            self.record(|device| unsafe {
                device.cmd_copy_query_pool_results(
                    commands,
                    pool.raw,
                    0,
                    count,
                    results.0.raw,
                    offset,
                    4,
                    wait,
                )
            });
        }
        Ok(results)
    }
}
