//! What each object of one frame costs in fragments.

use std::collections::BTreeMap;

use zlab_shaders::shared::{ObjectTally, QUAD_PARTS};

use super::frame::Counters;

/// One frame's counts, by object.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CountsByObject {
    /// The frame's own counters.
    pub counters: Counters,
    /// Each object with a fragment that passed the depth test, in the scene's order.
    pub objects: Vec<ObjectCounts>,
    /// Each object that is drawn into shadow maps, by its index, with the number of cascades that draw it.
    pub casters: BTreeMap<usize, u32>,
    /// The index of an object that passed the depth test at each pixel, in rows from the top. After a prepass it is
    /// the opaque one that shows there, or one of the blended layers over it.
    pub pixel_objects: Vec<Option<u32>>,
}

/// The fragments of one object that passed the depth test. After a prepass, they are the pixels that it shows.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ObjectCounts {
    /// The object's index in the scene.
    pub object: usize,
    /// How many fragments passed.
    pub fragments: u64,
    /// How many of those were on the back of their triangle.
    pub back_fragments: u64,
    /// How many 2×2 quads ran to shade them.
    pub quads: u64,
    /// The finest mip level that was sampled in each slot of its material.
    pub finest_mips: [Option<u32>; 5],
}

impl CountsByObject {
    pub(crate) fn new(
        counters: Counters,
        tallies: &[ObjectTally],
        pixel_objects: &[u32],
        cascades: &[u32],
    ) -> Self {
        let counts = |(object, tally): (usize, &ObjectTally)| {
            let [base, metal, normal, occlusion] = tally.fineness.into();
            let fineness = [base, metal, normal, occlusion, tally.emissive_fineness];
            ObjectCounts {
                object,
                fragments: tally.fragments.into(),
                back_fragments: tally.back_fragments.into(),
                quads: tally.quad_parts.div_ceil(QUAD_PARTS).into(),
                finest_mips: fineness.map(|it| (it != 0).then_some(!it)),
            }
        };
        Self {
            counters,
            pixel_objects: pixel_objects.iter().map(|it| it.checked_sub(1)).collect(),
            casters: cascades.iter().copied().enumerate().filter(|&(_, count)| count > 0).collect(),
            objects: tallies.iter().enumerate().filter(|(_, it)| it.fragments > 0).map(counts).collect(),
        }
    }
}
