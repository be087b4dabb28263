//! Derives barriers and waits from what each pass says it reads and writes. No Vulkan calls.

use ash::vk::{AccessFlags2 as Accesses, PipelineStageFlags2 as Stages};

use super::queue::{Lane, Ticket};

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
    /// The source half of a barrier on the same lane; no stages if none is needed.
    pub after: Access,
    /// The ticket to wait for on the other lane.
    pub other_lane: Ticket,
}

/// A resource's last write, and the reads since.
#[derive(Default)]
pub(super) struct Hazards {
    write: (Lane, Ticket, Access),
    reads: [(Ticket, Access); 2],
}

impl Hazards {
    /// Notes an access by the submission `ticket` on `lane`. A change of layout counts as a write.
    pub fn record(&mut self, lane: Lane, ticket: Ticket, access: Access, changes_layout: bool) -> Dependency {
        let (write_lane, write_ticket, write) = self.write;
        let (read, (other_read_ticket, _)) = (self.reads[lane as usize].1, self.reads[lane.other() as usize]);
        let mut dependency = match write_lane == lane {
            true => Dependency { after: write, other_lane: 0 },
            false => Dependency { after: Access::default(), other_lane: write_ticket },
        };
        if access.writes() || changes_layout {
            dependency.after.stages |= read.stages;
            dependency.other_lane = dependency.other_lane.max(other_read_ticket);
            *self = Self { write: (lane, ticket, access), reads: Default::default() };
        } else {
            if read.union(access) == read {
                dependency.after = Access::default();
            }
            self.reads[lane as usize] = (ticket, read.union(access));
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
        let mut after = |access| hazards.record(Lane::Graphics, 1, access, false).after;
        assert_eq!(after(WRITE), Access::default());
        assert_eq!(after(DRAW), WRITE);
        assert_eq!(after(DRAW), Access::default());
        assert_eq!(after(Access::TRANSFER_READ), WRITE);
        assert_eq!(after(WRITE).stages, WRITE.stages | DRAW.stages | Stages::ALL_TRANSFER);
    }

    #[test]
    fn across_lanes_a_wait_replaces_the_barrier() {
        let mut hazards = Hazards::default();
        hazards.record(Lane::Compute, 5, WRITE, false);
        let read = hazards.record(Lane::Graphics, 9, DRAW, false);
        assert_eq!(read, Dependency { after: Access::default(), other_lane: 5 });
        // A compute queue may not name a graphics stage.
        assert_eq!(
            hazards.record(Lane::Compute, 6, WRITE, false),
            Dependency { after: WRITE, other_lane: 9 }
        );
    }
}
