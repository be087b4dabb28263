//! Which pixels of a tile a triangle covers. One test of sixteen points serves for the tile's sixteen
//! squares, for each square's sixteen blocks, and for each block's sixteen pixels.

use glam::{IVec2, UVec2};
use wide::i32x4;

use super::geometry::Triangle;
use super::pixels::TILE;

/// Calls `visit` with each 4×4 block that has a pixel: its number in the tile, and a bit for each pixel.
/// Both count in rows.
#[inline]
pub(super) fn cover(triangle: &Triangle, origin: UVec2, mut visit: impl FnMut(usize, u16)) {
    let Some(edges) = Edges::new(triangle, origin.as_ivec2()) else { return };
    let in_tile = |pixel: UVec2| (pixel.max(origin) - origin).min(UVec2::splat(TILE - 1)).as_ivec2();
    let (first, last) = (in_tile(triangle.first.as_uvec2()), in_tile(triangle.last.as_uvec2()));
    let mut emit = |at: IVec2, mask: u16| {
        // The bounds stop at the edge of the picture, which may be inside a block.
        let room = (last - at).min(IVec2::splat(3));
        let mask = mask & (0x1111 * (0xf >> (3 - room.x))) & (0xffff >> (4 * (3 - room.y)));
        if mask != 0 {
            visit((at.y * 4 + at.x / 4) as usize, mask);
        }
    };

    let blocks = (last >> 2i32) - (first >> 2i32) + 1;
    if blocks.element_product() <= 12 {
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

/// The places of the bits that are set.
#[inline]
pub(super) fn bits(mask: u16) -> impl Iterator<Item = u32> {
    std::iter::successors(Some(mask), |rest| Some(rest & rest.wrapping_sub(1)))
        .take_while(|&rest| rest != 0)
        .map(u16::trailing_zeros)
}

/// Three functions of a tile's pixels, which are negative outside. In a tile that an edge crosses, 32 bits hold them.
#[derive(Default)]
struct Edges {
    at_origin: [i32; 3],
    steps: [IVec2; 3],
    /// The steps along X to each of four pixels.
    ramps: [i32x4; 3],
}

impl Edges {
    /// `None` if the whole tile is outside.
    #[inline]
    fn new(triangle: &Triangle, origin: IVec2) -> Option<Self> {
        let mut edges = Self::default();
        for edge in 0..3 {
            let (from, to) = (triangle.corners[edge], triangle.corners[(edge + 1) % 3]);
            let step = IVec2::new(from.y - to.y, to.x - from.x);
            // Vulkan's rule: of two triangles, a pixel on their edge goes to the one whose top or left that is.
            let is_top_left = step.x > 0 || (step.x == 0 && step.y > 0);
            let wide = step.as_i64vec2();
            let inset = i64::from(triangle.insets[edge]) * wide.abs().element_sum() + i64::from(!is_top_left);
            let value = wide.dot(origin.as_i64vec2()) + ((-wide.dot(from.as_i64vec2()) - inset) >> 8);
            let reach = |steps: IVec2| i64::from(steps.element_sum()) * i64::from(TILE - 1);
            if value + reach(step.max(IVec2::ZERO)) < 0 {
                return None;
            }
            if value + reach(step.min(IVec2::ZERO)) < 0 {
                (edges.at_origin[edge], edges.steps[edge]) = (value as i32, step);
                edges.ramps[edge] = i32x4::new([0, step.x, 2 * step.x, 3 * step.x]);
            }
        }
        Some(edges)
    }

    /// A bit for each of 4×4 points from `at`, `1 << SHIFT` pixels apart, at which no edge plus its offset is negative.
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

    /// The cells whose best corner is inside each edge.
    #[inline]
    fn touched<const SHIFT: i32>(&self, at: IVec2) -> u16 {
        self.inside::<SHIFT>(
            at,
            self.steps.map(|step| step.max(IVec2::ZERO).element_sum() * ((1 << SHIFT) - 1)),
        )
    }

    /// The cells whose worst corner is.
    #[inline]
    fn covered<const SHIFT: i32>(&self, at: IVec2) -> u16 {
        self.inside::<SHIFT>(
            at,
            self.steps.map(|step| step.min(IVec2::ZERO).element_sum() * ((1 << SHIFT) - 1)),
        )
    }
}
