//! Hierarchical rasterisation with edge functions: which pixels of a tile a triangle covers.
//!
//! One SIMD test of 4×4 points serves all three levels: the tile's sixteen squares, each square's sixteen
//! blocks, and each block's sixteen pixels.

use glam::{IVec2, UVec2};
use wide::i32x4;

use super::geometry::Triangle;
use super::layout::TILE;

/// A triangle whose bounds span at most this many blocks skips the hierarchy, and has each block tested.
const MAX_FLAT_BLOCKS: i32 = 12;

/// Calls `visit` for each 4×4 block in which the triangle covers a pixel, with the block's number in the tile
/// and its coverage mask. Blocks and mask bits both count row by row.
#[inline]
pub(super) fn cover(triangle: &Triangle, origin: UVec2, mut visit: impl FnMut(usize, u16)) {
    let Some(edges) = Edges::new(triangle, origin.as_ivec2()) else { return };
    let in_tile = |pixel: UVec2| (pixel.max(origin) - origin).min(UVec2::splat(TILE - 1)).as_ivec2();
    let first = in_tile(triangle.first.as_uvec2());
    let last = in_tile(triangle.last.as_uvec2());
    let mut emit = |at: IVec2, mask: u16| {
        // The bounds stop at the edge of the picture, which may be inside a block.
        let room = (last - at).min(IVec2::splat(3));
        let mask = mask & (0x1111 * (0xf >> (3 - room.x))) & (0xffff >> (4 * (3 - room.y)));
        if mask != 0 {
            visit((at.y * 4 + at.x / 4) as usize, mask);
        }
    };

    let blocks = (last >> 2i32) - (first >> 2i32) + 1;
    if blocks.element_product() <= MAX_FLAT_BLOCKS {
        for y in 0..blocks.y {
            for x in 0..blocks.x {
                let at = (first & !3) + 4 * IVec2::new(x, y);
                emit(at, edges.inside::<0>(at, [0; 3]));
            }
        }
        return;
    }
    let cell = |bit: u32| IVec2::new(bit as i32 % 4, bit as i32 / 4);
    let is_in_bounds = |at: &IVec2, side: i32| at.cmple(last).all() && (*at + side).cmpgt(first).all();
    for square in
        bits(edges.touched::<4>(IVec2::ZERO)).map(|bit| 16 * cell(bit)).filter(|at| is_in_bounds(at, 16))
    {
        let full = edges.covered::<2>(square);
        for bit in bits(edges.touched::<2>(square)) {
            let at = square + 4 * cell(bit);
            if is_in_bounds(&at, 4) {
                emit(at, if full >> bit & 1 != 0 { 0xffff } else { edges.inside::<0>(at, [0; 3]) });
            }
        }
    }
}

/// Returns the index of each set bit, lowest first.
#[inline]
pub(super) fn bits(mask: u16) -> impl Iterator<Item = u32> {
    std::iter::successors(Some(mask), |rest| Some(rest & rest.wrapping_sub(1)))
        .take_while(|&rest| rest != 0)
        .map(u16::trailing_zeros)
}

/// A triangle's three edge functions over one tile, each negative outside its edge.
///
/// An edge that crosses the tile has values that fit 32 bits. One that has the whole tile inside is left
/// zero.
#[derive(Default)]
struct Edges {
    /// Each function's value at the tile's first pixel.
    at_origin: [i32; 3],
    /// Each function's change from one pixel to the next, along X and Y.
    steps: [IVec2; 3],
    /// Each function's change over 0, 1, 2 and 3 pixels along X.
    ramps: [i32x4; 3],
}

impl Edges {
    /// Returns `None` if the whole tile is outside one of the edges.
    #[inline]
    fn new(triangle: &Triangle, origin: IVec2) -> Option<Self> {
        let mut edges = Self::default();
        for edge in 0..3 {
            let from = triangle.corners[edge];
            let to = triangle.corners[(edge + 1) % 3];
            let step = IVec2::new(from.y - to.y, to.x - from.x);
            // The top-left fill rule: a pixel centre on a shared edge belongs to the triangle whose top or
            // left edge that is.
            let is_top_left = step.x > 0 || (step.x == 0 && step.y > 0);
            let wide = step.as_i64vec2();
            let inset = i64::from(triangle.insets[edge]) * wide.abs().element_sum() + i64::from(!is_top_left);
            let value = wide.dot(origin.as_i64vec2()) + ((-wide.dot(from.as_i64vec2()) - inset) >> 8);
            let reach = |steps: IVec2| i64::from(steps.element_sum()) * i64::from(TILE - 1);
            if value + reach(step.max(IVec2::ZERO)) < 0 {
                return None;
            }
            if value + reach(step.min(IVec2::ZERO)) < 0 {
                edges.at_origin[edge] = value as i32;
                edges.steps[edge] = step;
                edges.ramps[edge] = i32x4::new([0, step.x, 2 * step.x, 3 * step.x]);
            }
        }
        Some(edges)
    }

    /// Tests 4×4 points that start at `at` and are `1 << SHIFT` pixels apart. A point's bit is set if no edge
    /// function plus its offset is negative there.
    #[inline(always)]
    fn inside<const SHIFT: i32>(&self, at: IVec2, offsets: [i32; 3]) -> u16 {
        let mut signs = [i32x4::splat(0); 4];
        for (edge, offset) in offsets.into_iter().enumerate() {
            let mut row = i32x4::splat(self.at_origin[edge] + self.steps[edge].dot(at) + offset)
                + (self.ramps[edge] << SHIFT);
            for sign in &mut signs {
                *sign |= row;
                row += i32x4::splat(self.steps[edge].y << SHIFT);
            }
        }
        !(signs[0].move_mask()
            | signs[1].move_mask() << 4
            | signs[2].move_mask() << 8
            | signs[3].move_mask() << 12) as u16
    }

    /// The trivial-reject test: returns the cells that no single edge has wholly outside it.
    #[inline]
    fn touched<const SHIFT: i32>(&self, at: IVec2) -> u16 {
        self.inside::<SHIFT>(
            at,
            self.steps.map(|step| step.max(IVec2::ZERO).element_sum() * ((1 << SHIFT) - 1)),
        )
    }

    /// The trivial-accept test: returns the cells that are wholly inside all three edges.
    #[inline]
    fn covered<const SHIFT: i32>(&self, at: IVec2) -> u16 {
        self.inside::<SHIFT>(
            at,
            self.steps.map(|step| step.min(IVec2::ZERO).element_sum() * ((1 << SHIFT) - 1)),
        )
    }
}
