//! Bounds on what a small file can make us allocate. `docs/importing.md` lists them.

use super::error::{Fault, Result};

pub const OBJECTS: Limit = Limit { most: 10_000_000, what: "objects" };
pub const TRIANGLES: Limit = Limit { most: 100_000_000, what: "triangles, instances aside" };
pub const UNBACKED_ELEMENTS: Limit = Limit { most: 1_000_000, what: "elements without a buffer view" };
pub const TEXTURE_SIDE: Limit = Limit { most: 16_384, what: "pixels along the side of a texture" };
pub const TEXELS: Limit = Limit { most: 2_000_000_000, what: "texels in all its textures" };
pub const DECOMPRESSED_BYTES: Limit = Limit { most: 4_000_000_000, what: "bytes of decompressed geometry" };

pub struct Limit {
    most: usize,
    what: &'static str,
}

impl Limit {
    pub fn check(self, count: usize) -> Result<()> {
        let Self { most, what } = self;
        if count <= most { Ok(()) } else { Err(Fault::TooMany { most, what }) }
    }
}
