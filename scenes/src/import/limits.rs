//! Limits on what a small file can make the importer allocate. `docs/importing.md` lists them.

use glam::{DVec3, Vec3};

use super::error::{Fault, Result};
use crate::BindPose;

pub const OBJECTS: Limit = Limit { max: 10_000_000, what: "objects" };
pub const TRIANGLES: Limit = Limit { max: 100_000_000, what: "triangles, instances aside" };
pub const UNBACKED_ELEMENTS: Limit = Limit { max: 1_000_000, what: "elements without a buffer view" };
pub const JOINTS: Limit = Limit { max: BindPose::MAX_JOINTS, what: "joints in one skin" };
pub const MORPH_TARGETS: Limit = Limit { max: 4096, what: "morph targets of one mesh" };
pub const MORPH_OFFSETS: Limit =
    Limit { max: 50_000_000, what: "vertices in all its animated morph targets" };
pub const KEY_VALUES: Limit = Limit { max: 200_000_000, what: "numbers in all its animation keys" };
pub const TEXTURE_SIDE: Limit = Limit { max: 16_384, what: "pixels along the side of a texture" };
pub const TEXELS: Limit = Limit { max: 2_000_000_000, what: "texels in all its textures" };
pub const DECOMPRESSED_BYTES: Limit = Limit { max: 4_000_000_000, what: "bytes of decompressed geometry" };

pub struct Limit {
    max: usize,
    what: &'static str,
}

impl Limit {
    pub fn check(self, count: usize) -> Result<()> {
        let Self { max, what } = self;
        if count <= max { Ok(()) } else { Err(Fault::TooMany { max, what }) }
    }
}

/// The point to subtract from a model that starts at `first`, so that it keeps its precision in floats.
pub fn precise_origin(first: DVec3) -> Vec3 {
    // Beyond 2¹⁴, a float's steps are over a thousandth of a unit.
    if first.abs().max_element() > 16_384.0 { first.as_vec3() } else { Vec3::ZERO }
}
