//! Derives barriers and waits from what each pass says it reads and writes. No Vulkan calls.

use ash::vk::{AccessFlags2 as Accesses, PipelineStageFlags2 as Stages};

use super::queue::{QueueKind, TimelineValue};

/// One use of a resource.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Access {
    pub stages: Stages,
    pub accesses: Accesses,
}

impl Access {
    pub const TRANSFER_READ: Self = Self::new(Stages::ALL_TRANSFER, Accesses::TRANSFER_READ);
    pub const TRANSFER_WRITE: Self = Self::new(Stages::ALL_TRANSFER, Accesses::TRANSFER_WRITE);

    pub const fn new(stages: Stages, accesses: Accesses) -> Self {
        Self { stages, accesses }
    }

    pub fn writes(self) -> bool {
        self.accesses.intersects(
            Accesses::SHADER_WRITE
                | Accesses::TRANSFER_WRITE
                | Accesses::COLOR_ATTACHMENT_WRITE
                | Accesses::DEPTH_STENCIL_ATTACHMENT_WRITE,
        )
    }

    pub fn union(self, other: Self) -> Self {
        Self::new(self.stages | other.stages, self.accesses | other.accesses)
    }
}

/// What must come before an access.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Dependency {
    /// The source half of a barrier on the same queue; no stages if none is needed.
    pub after: Access,
    /// The timeline value to wait for on the other queue.
    pub other_queue: TimelineValue,
}

/// A resource's last write, and the reads since.
#[derive(Default)]
pub(super) struct Hazards {
    write: (QueueKind, TimelineValue, Access),
    reads: [(TimelineValue, Access); 2],
}

impl Hazards {
    /// Notes an access by `submission` on `queue_kind`. A change of layout counts as a write.
    pub fn record(
        &mut self,
        queue_kind: QueueKind,
        submission: TimelineValue,
        access: Access,
        changes_layout: bool,
    ) -> Dependency {
        let (write_queue, write_value, write) = self.write;
        let read = self.reads[queue_kind as usize].1;
        let (other_read_value, _) = self.reads[queue_kind.other() as usize];
        let mut dependency = match write_queue == queue_kind {
            true => Dependency { after: write, other_queue: 0 },
            false => Dependency { after: Access::default(), other_queue: write_value },
        };
        if access.writes() || changes_layout {
            dependency.after.stages |= read.stages;
            dependency.other_queue = dependency.other_queue.max(other_read_value);
            *self = Self { write: (queue_kind, submission, access), reads: Default::default() };
        } else {
            if read.union(access) == read {
                dependency.after = Access::default();
            }
            self.reads[queue_kind as usize] = (submission, read.union(access));
        }
        dependency
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const WRITE: Access = Access::new(Stages::COMPUTE_SHADER, Accesses::SHADER_WRITE);
    const DRAW: Access = Access::new(Stages::DRAW_INDIRECT, Accesses::INDIRECT_COMMAND_READ);

    #[test]
    fn a_read_waits_for_the_write_once_and_the_next_write_waits_for_both() {
        let mut hazards = Hazards::default();
        let mut after = |access| hazards.record(QueueKind::Graphics, 1, access, false).after;
        assert_eq!(after(WRITE), Access::default());
        assert_eq!(after(DRAW), WRITE);
        assert_eq!(after(DRAW), Access::default());
        assert_eq!(after(Access::TRANSFER_READ), WRITE);
        assert_eq!(after(WRITE).stages, WRITE.stages | DRAW.stages | Stages::ALL_TRANSFER);
    }

    #[test]
    fn across_queues_a_wait_replaces_the_barrier() {
        let mut hazards = Hazards::default();
        hazards.record(QueueKind::Compute, 5, WRITE, false);
        let read = hazards.record(QueueKind::Graphics, 9, DRAW, false);
        assert_eq!(read, Dependency { after: Access::default(), other_queue: 5 });
        // A compute queue may not name a graphics stage.
        assert_eq!(
            hazards.record(QueueKind::Compute, 6, WRITE, false),
            Dependency { after: WRITE, other_queue: 9 }
        );
    }
}
