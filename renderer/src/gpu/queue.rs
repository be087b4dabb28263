//! Queues, each with a timeline that numbers its submissions.

use std::cell::Cell;

use ash::vk;

use super::device::Device;
use crate::error::Result;

/// Where work runs. Without a second queue both kinds submit to the first, and all else stays the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum QueueKind {
    #[default]
    Graphics,
    Compute,
}

impl QueueKind {
    pub(super) const BOTH: [Self; 2] = [Self::Graphics, Self::Compute];

    pub(super) fn other(self) -> Self {
        Self::BOTH[1 - self as usize]
    }
}

/// The value that a queue's timeline reaches when a submission has run. Zero is always reached.
pub(super) type TimelineValue = u64;

pub(super) struct Queue {
    pub raw: vk::Queue,
    pub family: u32,
    pub timeline: vk::Semaphore,
    submitted: Cell<TimelineValue>,
}

impl Queue {
    /// A queue that is never submitted to has no timeline, which a compiler without its GPU could not make.
    pub fn new(device: &ash::Device, family: u32, index: u32, is_used: bool) -> Result<Self> {
        let mut kind = vk::SemaphoreTypeCreateInfo::builder().semaphore_type(vk::SemaphoreType::TIMELINE);
        let info = vk::SemaphoreCreateInfo::builder().push_next(&mut kind);
        // SAFETY: the device was created with this queue.
        let raw = unsafe { device.get_device_queue(family, index) };
        // SAFETY: the device destroys the semaphore.
        let timeline =
            is_used.then(|| unsafe { device.create_semaphore(&info, None) }).transpose()?.unwrap_or_default();
        Ok(Self { raw, family, timeline, submitted: Cell::new(0) })
    }

    pub fn next_value(&self) -> TimelineValue {
        self.submitted.get() + 1
    }
}

impl Device {
    /// Runs `commands` on `queue_kind` once the other queue has reached `after`.
    ///
    /// # Safety
    /// The commands must be complete, and what they use must live until the returned timeline value is reached.
    pub unsafe fn submit(
        &self,
        queue_kind: QueueKind,
        commands: vk::CommandBuffer,
        after: TimelineValue,
    ) -> Result<TimelineValue> {
        self.faults.before_submission()?;
        let queue = self.queue(queue_kind);
        let other = self.queue(queue_kind.other());
        let point = |queue: &Queue, value: TimelineValue| {
            let info = vk::SemaphoreSubmitInfo::builder().semaphore(queue.timeline).value(value);
            [*info.stage_mask(vk::PipelineStageFlags2::ALL_COMMANDS)]
        };
        // A frame abandoned after an error leaves values that nothing will signal.
        let wait = point(other, after.min(other.submitted.get()));
        let signal = point(queue, queue.next_value());
        let buffers = [*vk::CommandBufferSubmitInfo::builder().command_buffer(commands)];
        let info = vk::SubmitInfo2::builder()
            .wait_semaphore_infos(if wait[0].value == 0 { &[] } else { &wait })
            .command_buffer_infos(&buffers)
            .signal_semaphore_infos(&signal);
        // SAFETY: the caller's promise, and one thread.
        unsafe { self.raw.queue_submit2(queue.raw, &[*info], vk::Fence::null()) }?;
        queue.submitted.set(queue.next_value());
        Ok(queue.submitted.get())
    }

    /// Blocks until each queue has reached its timeline value.
    pub fn wait(&self, values: [TimelineValue; 2]) -> Result<()> {
        if self.compiles_only {
            return Ok(());
        }
        let timelines = QueueKind::BOTH.map(|queue_kind| self.queue(queue_kind).timeline);
        let info = vk::SemaphoreWaitInfo::builder().semaphores(&timelines).values(&values);
        // SAFETY: the timelines live as long as the device.
        Ok(unsafe { self.raw.wait_semaphores(&info, u64::MAX) }?)
    }
}
