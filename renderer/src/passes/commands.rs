//! Where passes record their commands, and count what they did.

use std::time::{Duration, Instant};

use zlab_shaders::shared::DeviceCounters;

use super::cull_reasons::CullReasonBuffers;
use crate::error::Result;
use crate::gpu::{Buffer, Pass, QueueKind, Readback, Recorder, StageAliases};
use crate::settings::Plan;
use crate::stage::Stage;
use crate::stats::Counters;

/// One frame's commands and statistics. Passes only ever add to the statistics, so those cannot steer them.
pub(crate) struct Commands<'a> {
    pub recorder: &'a mut Recorder,
    /// What the CPU counts.
    pub counters: Counters,
    /// The [`DeviceCounters`] that shaders count into.
    pub device_counters: Buffer,
    pub details: CullingDetails,
    /// What each cascade of the shadows has counted.
    pub cascades: Vec<CascadeCounters>,
    /// How long the CPU has waited for results of this same frame.
    pub stalled: Duration,
    culling_queue: QueueKind,
}

/// Where culling says more about itself than a timed frame can afford.
#[derive(Clone, Default)]
pub(crate) struct CullingDetails {
    /// A [`FilterCounts`](zlab_shaders::shared::FilterCounts) for each filter.
    pub filter_counts: Option<Buffer>,
    pub cull_reasons: Option<CullReasonBuffers>,
    /// The same buffers, for all the cascades together.
    pub caster_reasons: Option<CullReasonBuffers>,
}

/// One cascade's counters, while the device's share of them is still on its way.
pub(crate) struct CascadeCounters {
    counters: Counters,
    device: Readback<DeviceCounters>,
    plan: Plan,
}

impl CascadeCounters {
    pub fn wait(mut self) -> Result<Counters> {
        self.counters.add_device_counts(&self.device.wait()?[0], &self.plan);
        Ok(self.counters)
    }
}

impl<'a> Commands<'a> {
    pub fn begin(recorder: &'a mut Recorder, plan: &Plan, details: CullingDetails) -> Result<Self> {
        let device_counters = recorder.scratch::<DeviceCounters>(1)?;
        let mut commands = Self {
            recorder,
            counters: Counters::default(),
            device_counters: device_counters.clone(),
            details,
            cascades: Vec::new(),
            stalled: Duration::ZERO,
            culling_queue: if plan.settings.async_culling { QueueKind::Compute } else { QueueKind::Graphics },
        };
        commands.on_culling_queue(|commands| commands.recorder.zero(&device_counters))?;
        Ok(commands)
    }

    /// Starts a pass. Passes that share a `stage` name are timed together.
    pub fn pass(&mut self, stage: Stage) -> Pass<'_> {
        self.recorder.pass(stage)
    }

    /// Starts a pass whose shader counts into `counters`.
    pub fn counting_pass(&mut self, stage: Stage) -> Pass<'_> {
        self.recorder.pass(stage).write("counters", &self.device_counters)
    }

    /// Records compute passes that touch buffers only, and so can overlap drawing.
    pub fn on_culling_queue<T>(&mut self, record: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.recorder.switch_to(self.culling_queue)?;
        let result = record(self)?;
        self.recorder.switch_to(QueueKind::Graphics)?;
        Ok(result)
    }

    /// Records the passes of one cascade, with counters and stages of their own.
    pub fn in_cascade<T>(
        &mut self,
        plan: &Plan,
        record: impl FnOnce(&mut Commands) -> Result<T>,
    ) -> Result<T> {
        self.recorder.alias_stages(Some(StageAliases {
            drawing: Stage::shadows("shadow maps"),
            other: Stage::shadows("shadow culling"),
        }));
        let details =
            CullingDetails { cull_reasons: self.details.caster_reasons.clone(), ..CullingDetails::default() };
        let mut own = Commands::begin(self.recorder, plan, details)?;
        let result = record(&mut own)?;
        let device = own.recorder.read_buffer(&own.device_counters, 1)?;
        self.stalled += own.stalled;
        self.cascades.push(CascadeCounters { counters: own.counters, device, plan: plan.clone() });
        self.recorder.alias_stages(None);
        Ok(result)
    }

    /// Sends off the frame so far, and leaves both processors idle in turn while `wait` blocks.
    pub fn stall<T>(&mut self, wait: impl FnOnce() -> Result<T>) -> Result<T> {
        self.recorder.submit()?;
        let since = Instant::now();
        let result = wait();
        self.stalled += since.elapsed();
        result
    }
}
