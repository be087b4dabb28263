//! The triangles that own a pixel in one view, which are all that `occlusion=oracle` draws.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use zlab_shaders::shared::Candidate;

use crate::gpu::Buffer;

pub(crate) struct OracleVisibility {
    /// For each object and each piece of its mesh, a part of `indices`.
    pub ranges: BTreeMap<(u32, u32), Range<u32>>,
    /// 32-bit indices that stand in for the meshes' own.
    pub indices: Buffer,
    pub triangles: u32,
}

impl OracleVisibility {
    /// The objects that show, in the scene's order.
    pub fn objects(&self) -> impl Iterator<Item = u32> {
        BTreeSet::from_iter(self.ranges.keys().map(|&(object, _)| object)).into_iter()
    }

    pub fn indices_of(&self, candidate: &Candidate) -> Range<u32> {
        self.ranges.get(&(candidate.object, candidate.mesh)).cloned().unwrap_or_default()
    }
}
