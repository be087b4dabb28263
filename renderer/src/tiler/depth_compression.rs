//! Lossless compression of 8×8 depths, of the kinds that Hasselgren and Akenine-Möller survey in *Efficient Depth
//! Buffer Compression* (2006).

use crate::value::choice;

pub(super) const PIXELS: usize = 64;
/// Memory moves in bursts of this many bytes.
const BURST_BYTES: u32 = 32;
/// A plane is a depth and two slopes.
const PLANE_BYTES: u32 = 12;
const MAX_PLANES: usize = 4;
/// With two references and a bit that chooses between them, offsets this wide halve a tile.
const OFFSET_BITS: u32 = 14;
pub(super) const RAW_BYTES: u32 = 4 * PIXELS as u32;

choice! {
    /// How a tile of 8×8 depths is stored in memory.
    pub enum DepthEncoding {
        /// Nothing has been drawn, and a flag on the chip says so (a fast clear).
        Cleared = "cleared",
        /// The planes of up to four triangles are stored, and which of them each pixel has.
        Plane = "plane",
        /// The nearest and farthest depths are stored, and each pixel's small offset from one of them.
        Offset = "offset",
        /// Every depth is stored whole.
        Raw = "raw",
    }
}

/// The smallest form of one tile.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Compressed {
    pub encoding: DepthEncoding,
    pub bytes: u32,
}

impl Compressed {
    pub const CLEARED: Self = Self { encoding: DepthEncoding::Cleared, bytes: 0 };

    /// `owners` numbers the triangle that wrote each depth, and is 0 where none has.
    pub fn new(depths: &[f32; PIXELS], owners: &[u32; PIXELS]) -> Self {
        let mut planes = Vec::with_capacity(MAX_PLANES + 1);
        for owner in owners {
            if planes.len() <= MAX_PLANES && !planes.contains(owner) {
                planes.push(*owner);
            }
        }
        if planes == [0] {
            return Self::CLEARED;
        }
        if planes.len() <= MAX_PLANES {
            let selector_bytes = planes.len().next_power_of_two().ilog2() * PIXELS as u32 / 8;
            let bytes = planes.len() as u32 * PLANE_BYTES + selector_bytes;
            return Self { encoding: DepthEncoding::Plane, bytes: bytes.next_multiple_of(BURST_BYTES) };
        }

        // Positive floats order as their bits do. Pixels past the picture's edge are infinite, and are not stored.
        let words = || depths.iter().filter(|depth| depth.is_finite()).map(|depth| depth.to_bits());
        let low = words().min().unwrap_or(0);
        let high = words().max().unwrap_or(0);
        match words().all(|word| (word - low).min(high - word) < 1 << OFFSET_BITS) {
            true => {
                Self { encoding: DepthEncoding::Offset, bytes: 8 + (1 + OFFSET_BITS) * PIXELS as u32 / 8 }
            }
            false => Self { encoding: DepthEncoding::Raw, bytes: RAW_BYTES },
        }
    }
}

#[cfg(test)]
mod tests {
    use std::array::from_fn;

    use super::DepthEncoding::*;
    use super::*;

    #[test]
    fn a_tile_takes_the_smallest_form_that_loses_nothing() {
        let form = |triangles: u32, step: u32| {
            let depths = from_fn(|pixel| f32::from_bits(0.25f32.to_bits() + pixel as u32 * step));
            let tile = Compressed::new(&depths, &from_fn(|pixel| 1 + pixel as u32 % triangles));
            (tile.encoding, tile.bytes)
        };
        assert_eq!(Compressed::new(&[0.0; PIXELS], &[0; PIXELS]), Compressed::CLEARED);
        assert_eq!(
            [1, 2, 3, 4].map(|triangles| form(triangles, 9999)),
            [32, 32, 64, 64].map(|it| (Plane, it))
        );
        // The middle pixels are 31 steps from the nearer end, and 31 × 528 is the last such product under 2¹⁴.
        assert_eq!([form(5, 528), form(5, 529)], [(Offset, 128), (Raw, 256)]);
    }
}
