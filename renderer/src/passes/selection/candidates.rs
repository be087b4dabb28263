//! The objects that are offered for drawing, in order and in batches.

use std::ops::Range;
use std::rc::Rc;

use zlab_shaders::shared::{Candidate, Draw};

use super::oracle_visibility::OracleVisibility;
use crate::gpu::Buffer;
use crate::scene::Geometry;

pub(crate) struct Candidates {
    /// The opaque ones in draw order, and then the blended ones from back to front. Of those that the device
    /// selects, the CPU knows none.
    pub items: Vec<Candidate>,
    /// The most that there can be.
    pub capacity: usize,
    /// A [`DispatchSize`](zlab_shaders::shared::DispatchSize) of as many as there are.
    pub count: Buffer,
    pub batches: Vec<DrawBatch>,
    /// The first round is opaque, even if it is empty, so that something always clears the targets.
    pub rounds: Vec<Round>,
    /// The most clusters that the candidates can have together.
    pub clusters: usize,
    pub item_buffer: Buffer,
    pub batch_buffer: Buffer,
    /// Whether the device's batches are prototypes, each of which is one slot of a batch here.
    pub is_by_prototype: bool,
    /// With `submit=instanced`, each candidate's object, so that those of a batch lie together.
    pub instances: Option<Buffer>,
    /// With `occlusion=oracle`, the only triangles of theirs to draw.
    pub oracle: Option<Rc<OracleVisibility>>,
}

/// A run of candidates that one call draws.
#[derive(Default)]
pub(crate) struct DrawBatch {
    pub material: u32,
    pub geometry_buffer: u32,
    pub candidates: Range<u32>,
    /// Its places in the buffer of indirect draws.
    pub slots: Range<u32>,
    /// Where its triangles would be among the frame's, if none were culled.
    pub triangles: Range<u32>,
    /// The first candidate of its round.
    pub first_in_round: u32,
}

/// Batches that are drawn together. With the triangle filter, one index buffer has room for them all.
#[derive(Default)]
pub(crate) struct Round {
    pub is_blended: bool,
    pub batches: Range<usize>,
    pub candidates: Range<u32>,
    /// The triangles that it has if none is culled.
    pub triangles: u32,
}

impl Candidates {
    /// The blended rounds or the opaque ones, each with its number.
    pub fn rounds(&self, are_blended: bool) -> impl Iterator<Item = (usize, &Round)> {
        self.rounds.iter().enumerate().filter(move |(_, round)| round.is_blended == are_blended)
    }

    /// Whether any may be opaque.
    pub fn has_opaque(&self) -> bool {
        self.rounds(false).any(|(_, round)| !round.batches.is_empty())
    }

    /// The indirect draws that there is room for.
    pub fn slots(&self) -> usize {
        self.batches.last().map_or(0, |batch| batch.slots.end as usize)
    }

    /// The draw of a candidate that the device does not cull.
    pub fn draw_of(&self, geometry: &Geometry, candidate: &Candidate) -> Draw {
        let whole = whole_mesh(geometry, candidate);
        match self.oracle.as_ref().map(|oracle| oracle.indices_of(candidate)) {
            Some(shown) => Draw { first_index: shown.start, index_count: shown.len() as u32, ..whole },
            None => whole,
        }
    }
}

/// The draw of all of a candidate's triangles.
pub(crate) fn whole_mesh(geometry: &Geometry, candidate: &Candidate) -> Draw {
    let mesh = &geometry.meshes[candidate.mesh as usize];
    Draw {
        index_count: 3 * mesh.triangles,
        instance_count: 1,
        first_index: mesh.first_index,
        vertex_offset: mesh.vertex_offset,
        first_instance: candidate.object,
    }
}
