//! Times a whole frame on the device. Gives each stage a debug label and, in a profiled frame, timestamps and
//! pipeline statistics.

use std::ffi::CString;
use std::rc::Rc;
use std::time::Instant;

use ash::vk;

use super::Recorder;
use super::query::{QueryKind, QueryPool};
use crate::device::Feature;
use crate::error::Result;
use crate::stage::Stage;
use crate::stats::{PipelineStatistics, StageTime};

const SCOPES_PER_POOL: u32 = 64;

/// Results come in the order of the flags' bits, which is the order of [`PipelineStatistics`]' fields.
fn statistics(with_tessellation: bool) -> QueryKind {
    use vk::QueryPipelineStatisticFlags as Flags;
    let tessellation =
        Flags::TESSELLATION_CONTROL_SHADER_PATCHES | Flags::TESSELLATION_EVALUATION_SHADER_INVOCATIONS;
    QueryKind::Statistics(
        Flags::INPUT_ASSEMBLY_PRIMITIVES
            | Flags::VERTEX_SHADER_INVOCATIONS
            | Flags::CLIPPING_INVOCATIONS
            | Flags::CLIPPING_PRIMITIVES
            | Flags::FRAGMENT_SHADER_INVOCATIONS
            | Flags::COMPUTE_SHADER_INVOCATIONS
            | if with_tessellation { tessellation } else { Flags::empty() },
    )
}

#[derive(Default)]
pub(super) struct Profiler {
    pub enabled: bool,
    open: Option<(Stage, Instant)>,
    aliases: Option<StageAliases>,
    scopes: Vec<Scope>,
    /// The first and last timestamps of a frame that is timed whole.
    frame_timestamps: Option<Rc<QueryPool>>,
}

/// Names that stand in for the passes' own, so that another view's passes are timed apart from the camera's.
#[derive(Clone, Copy)]
pub(crate) struct StageAliases {
    pub drawing: Stage,
    pub other: Stage,
}

/// A run of passes with one name.
struct Scope {
    stage: Stage,
    cpu_ms: f64,
    slot: u32,
    timestamps: Option<Rc<QueryPool>>,
    statistics: Option<Rc<QueryPool>>,
}

impl Recorder {
    /// Writes the frame's first timestamp, if the device has timestamps.
    pub fn start_frame_timer(&mut self) -> Result<()> {
        if self.gpu.has(Feature::Timestamps) {
            let pool = self.queries(QueryKind::Timestamp, 2)?;
            let commands = self.commands()?;
            self.timestamp(commands, &pool, 0);
            self.profiler.frame_timestamps = Some(pool);
        }
        Ok(())
    }

    /// Writes the frame's last timestamp, if its first was written.
    pub fn stop_frame_timer(&mut self) -> Result<()> {
        if let Some(pool) = self.profiler.frame_timestamps.clone() {
            let commands = self.commands()?;
            self.timestamp(commands, &pool, 1);
        }
        Ok(())
    }

    /// Waits for the frame, and returns the milliseconds from its first timestamp to its last.
    pub fn frame_time(&self) -> Result<Option<f64>> {
        self.wait()?;
        self.profiler.frame_timestamps.as_ref().map(|pool| self.time_between(pool, 0)).transpose()
    }

    /// The milliseconds from query `first` of `pool` to the next.
    fn time_between(&self, pool: &QueryPool, first: u32) -> Result<f64> {
        let adapter = &self.gpu.device.adapter;
        let ticks = [pool.read(first)?, pool.read(first + 1)?];
        Ok(elapsed_ms(ticks, adapter.timestamp_bits, adapter.limits.timestamp_period))
    }

    /// Counts what follows towards `stage`.
    pub fn enter(&mut self, stage: Stage) -> Result<()> {
        self.enter_as(stage, false)
    }

    /// Renames the stages that follow, or with `None` gives them their own names again.
    pub fn alias_stages(&mut self, aliases: Option<StageAliases>) {
        self.profiler.aliases = aliases;
    }

    pub(super) fn enter_as(&mut self, stage: Stage, draws: bool) -> Result<()> {
        let stage = self.profiler.aliases.map_or(stage, |it| if draws { it.drawing } else { it.other });
        if self.profiler.open.is_some_and(|(open, _)| open == stage) {
            return Ok(());
        }
        self.leave()?;
        let commands = self.commands()?;
        if let Some(debug) = self.gpu.device.labels() {
            let name = CString::new(stage.name).unwrap_or_default();
            let label = vk::DebugUtilsLabelEXT::builder().label_name(&name);
            // SAFETY: the buffer is recording, and `leave` ends the label before it is submitted.
            unsafe { debug.cmd_begin_debug_utils_label(commands, &label) };
        }
        self.profiler.open = Some((stage, Instant::now()));
        if self.profiler.enabled {
            let scope = self.next_scope(stage)?;
            if let Some(pool) = &scope.timestamps {
                self.timestamp(commands, pool, 2 * scope.slot);
            }
            if let Some(pool) = &scope.statistics {
                // SAFETY: the pool is reset and retained, and `leave` ends the query.
                self.record(|device| unsafe {
                    device.cmd_begin_query(commands, pool.raw, scope.slot, Default::default())
                });
            }
            self.profiler.scopes.push(scope);
        }
        Ok(())
    }

    pub(super) fn leave(&mut self) -> Result<()> {
        let Some((_, since)) = self.profiler.open.take() else { return Ok(()) };
        let commands = self.commands()?;
        if let Some(mut scope) = self.profiler.scopes.pop() {
            if let Some(pool) = &scope.statistics {
                // SAFETY: `enter` began this query in this command buffer.
                self.record(|device| unsafe { device.cmd_end_query(commands, pool.raw, scope.slot) });
            }
            if let Some(pool) = &scope.timestamps {
                self.timestamp(commands, pool, 2 * scope.slot + 1);
            }
            scope.cpu_ms = since.elapsed().as_secs_f64() * 1e3;
            self.profiler.scopes.push(scope);
        }
        if let Some(debug) = self.gpu.device.labels() {
            // SAFETY: `enter` began this label in this command buffer.
            unsafe { debug.cmd_end_debug_utils_label(commands) };
        }
        Ok(())
    }

    fn next_scope(&mut self, stage: Stage) -> Result<Scope> {
        if let Some(last) = self.profiler.scopes.last().filter(|last| last.slot + 1 < SCOPES_PER_POOL) {
            let timestamps = last.timestamps.clone();
            let statistics = last.statistics.clone();
            return Ok(Scope { stage, cpu_ms: 0.0, slot: last.slot + 1, timestamps, statistics });
        }
        let kind = statistics(self.gpu.has(Feature::Tessellation));
        let mut pool =
            |feature, kind, count| self.gpu.has(feature).then(|| self.queries(kind, count)).transpose();
        let timestamps = pool(Feature::Timestamps, QueryKind::Timestamp, 2 * SCOPES_PER_POOL)?;
        let statistics = pool(Feature::PipelineStatistics, kind, SCOPES_PER_POOL)?;
        Ok(Scope { stage, cpu_ms: 0.0, slot: 0, timestamps, statistics })
    }

    /// The full barrier comes after the timestamp. Without it stages overlap on a GPU, and a device that
    /// bins its draws, as lavapipe does, charges them all to the first stage.
    fn timestamp(&self, commands: vk::CommandBuffer, pool: &QueryPool, query: u32) {
        let all = vk::PipelineStageFlags2::ALL_COMMANDS;
        // It orders execution only, so it hides no missing memory barrier.
        let barrier = [*vk::MemoryBarrier2::builder().src_stage_mask(all).dst_stage_mask(all)];
        // SAFETY: the pool is reset and retained, and each of its queries is written once.
        self.record(|device| unsafe {
            device.cmd_write_timestamp2(commands, all, pool.raw, query);
            device.cmd_pipeline_barrier2(commands, &vk::DependencyInfo::builder().memory_barriers(&barrier));
        });
    }

    /// Waits for the frame and sums its scopes by name. Empty unless the frame was profiled.
    pub fn stage_times(&mut self) -> Result<Vec<StageTime>> {
        self.wait()?;
        let mut stages: Vec<StageTime> = Vec::new();
        for scope in &self.profiler.scopes {
            let index = stages.iter().position(|stage| stage.name == scope.stage.name).unwrap_or_else(|| {
                stages.push(StageTime::new(scope.stage));
                stages.len() - 1
            });
            let stage = &mut stages[index];
            stage.cpu_ms += scope.cpu_ms;
            if let Some(pool) = &scope.timestamps {
                *stage.device_ms.get_or_insert(0.0) += self.time_between(pool, 2 * scope.slot)?;
            }
            if let Some(pool) = &scope.statistics {
                let mut counts: [u64; 8] = pool.read(scope.slot)?;
                if !self.gpu.has(Feature::Tessellation) {
                    counts.swap(5, 7);
                }
                PipelineStatistics::add(stage.statistics.get_or_insert_default(), counts);
            }
        }
        Ok(stages)
    }
}

/// The counter has only `valid_bits` bits, and may wrap between the two readings.
fn elapsed_ms([start, end]: [u64; 2], valid_bits: u32, period_ns: f32) -> f64 {
    let ticks = end.wrapping_sub(start) & (u64::MAX >> (64 - valid_bits));
    ticks as f64 * f64::from(period_ns) * 1e-6
}

#[cfg(test)]
mod tests {
    use super::elapsed_ms;

    #[test]
    fn timestamps_wrap_at_their_valid_bits() {
        assert!((elapsed_ms([(1 << 36) - 1, 0], 36, 52.08) - 52.08e-6).abs() < 1e-10);
        assert_eq!(elapsed_ms([u64::MAX - 499_999, 500_000], 64, 1.0), 1.0);
    }
}
