//! The pixel phase's depth buffer and early Z test. Depth is reversed as on the device: 1 is near, and 0 is
//! far.

use glam::{DVec2, UVec2, Vec2};
use rayon::prelude::*;
use wide::{CmpGe, f32x4, i32x4};
use zlab_scenes::AlphaMode;

use super::coverage::cover;
use super::geometry::{SUBPIXELS, Triangle, twice_area};
use super::layout::{TILE, TILE_PIXELS, block_origin, tile_counts};
use super::shading::Surface;

/// The depths of 4×4 pixels, with one row in each vector.
pub(super) type Block = [f32x4; 4];

pub(super) struct DepthBuffer {
    pub tiles: Vec<Tile>,
}

/// The depths of 64×64 pixels, which one thread draws.
pub(super) struct Tile {
    /// The position of the tile's top left pixel in the picture.
    pub origin: UVec2,
    pub blocks: Vec<Block>,
}

impl DepthBuffer {
    /// Returns a buffer cleared to the far depth. Pixels past the picture's edge are infinitely near, so that
    /// none is ever a region's farthest.
    pub fn new(size: UVec2) -> Self {
        let counts = tile_counts(size);
        let tile = |index: u32| {
            let origin = UVec2::new(index % counts.x, index / counts.x) * TILE;
            let mut blocks = vec![[f32x4::ZERO; 4]; TILE_PIXELS / 16];
            for (block, rows) in blocks
                .iter_mut()
                .enumerate()
                .filter(|(block, _)| (origin + block_origin(*block) + 4).cmpgt(size).any())
            {
                let depth = |x, y| {
                    if (origin + block_origin(block) + UVec2::new(x, y)).cmplt(size).all() {
                        0.0
                    } else {
                        f32::INFINITY
                    }
                };
                *rows = [0, 1, 2, 3].map(|y| f32x4::new([0, 1, 2, 3].map(|x| depth(x, y))));
            }
            Tile { origin, blocks }
        };
        Self { tiles: (0..counts.element_product()).into_par_iter().map(tile).collect() }
    }
}

impl Tile {
    /// Returns the tile's depths, block by block.
    pub fn depths(&self) -> &[f32] {
        bytemuck::cast_slice(&self.blocks)
    }

    /// Draws only the depth of an opaque triangle.
    #[inline]
    pub fn fill(&mut self, triangle: &Triangle) {
        let plane = DepthPlane::new(triangle, self.origin);
        cover(triangle, self.origin, |block, mask| {
            let stored = &mut self.blocks[block];
            let depths = plane.of_block(block);
            let lanes = lanes(mask);
            for row in 0..4 {
                stored[row] = stored[row].fast_max(depths[row] & lanes[row]);
            }
        });
    }

    /// Tests depth and then alpha, writes depth unless the surface is blended, and calls `shade` with each
    /// block's surviving pixels.
    pub fn draw<'a>(
        &mut self,
        triangle: &Triangle,
        surface: &mut Surface<'a>,
        mut shade: impl FnMut(&mut Surface<'a>, usize, u16),
    ) {
        let plane = DepthPlane::new(triangle, self.origin);
        cover(triangle, self.origin, |block, mask| {
            let depths = plane.of_block(block);
            let mask = surface.alpha_test(block, mask & self.depth_test(block, &depths));
            if mask != 0 {
                if surface.alpha != AlphaMode::Blend {
                    self.write(block, mask, &depths);
                }
                shade(surface, block, mask);
            }
        });
    }

    /// Returns a mask of the block's pixels at which `depths` is at least as near as the stored depth.
    pub fn depth_test(&self, block: usize, depths: &Block) -> u16 {
        (0..4).map(|row| (depths[row].cmp_ge(self.blocks[block][row]).move_mask() as u16) << (4 * row)).sum()
    }

    /// Stores `depths` at the block's pixels that are in `mask`.
    pub fn write(&mut self, block: usize, mask: u16, depths: &Block) {
        for ((stored, depth), lanes) in self.blocks[block].iter_mut().zip(depths).zip(lanes(mask)) {
            *stored = lanes.blend(*depth, *stored);
        }
    }

    /// Returns the farthest depth in the square of `side` by `side` blocks whose top left is `block`.
    pub fn farthest(&self, block: usize, side: usize) -> f32 {
        let rows = (0..side).flat_map(|y| &self.blocks[block + 16 * y..][..side]).flatten();
        rows.fold(f32x4::splat(f32::INFINITY), |farthest, row| farthest.fast_min(*row))
            .to_array()
            .into_iter()
            .fold(f32::INFINITY, f32::min)
    }
}

/// Expands each bit of a coverage mask to a SIMD lane of all ones or all zeros.
#[inline]
fn lanes(mask: u16) -> Block {
    let all = i32x4::splat(mask.into());
    let first_row = i32x4::new([1, 2, 4, 8]);
    let row = |bits: i32x4| bytemuck::cast(wide::CmpEq::cmp_eq(all & bits, bits));
    [row(first_row), row(first_row << 4), row(first_row << 8), row(first_row << 12)]
}

/// The plane equation of a triangle's depth over one tile.
pub(super) struct DepthPlane {
    /// The first pixel of the triangle's bounds in the tile. Measuring from there keeps a steep plane
    /// precise.
    start: Vec2,
    at_start: f32,
    /// The change in depth from one pixel to the next, along X and Y.
    pub slope: Vec2,
    /// The range of the corners' depths, to which every fragment is clamped. An occluder's has no far limit.
    pub range: DepthRange,
}

/// An interval of reversed depth, in which `farthest` is the smaller number.
#[derive(Clone, Copy, Default)]
pub(super) struct DepthRange {
    pub farthest: f32,
    pub nearest: f32,
}

impl DepthRange {
    pub fn clamped_to(self, limits: Self) -> Self {
        let clamp = |depth: f32| depth.max(limits.farthest).min(limits.nearest);
        Self { farthest: clamp(self.farthest), nearest: clamp(self.nearest) }
    }
}

impl DepthPlane {
    #[inline]
    pub fn new(triangle: &Triangle, origin: UVec2) -> Self {
        let [a, b, c] = triangle.corners.map(|it| it.as_dvec2());
        let [z, zb, zc] = triangle.depths;
        let [to_b, to_c] = [zb, zc].map(|other| f64::from(other) - f64::from(z));
        let per_step: DVec2 = ((b - a) * to_c - (c - a) * to_b).perp() / twice_area(triangle.corners) as f64;
        let start = triangle.first.as_uvec2().max(origin);
        let error_bound = 2.0 * f64::from(triangle.slack) * per_step.abs().element_sum();
        let at_start = f64::from(z) + per_step.dot(start.as_dvec2() * f64::from(SUBPIXELS) - a) - error_bound;
        let farthest = if triangle.slack == 0 { z.min(zb).min(zc) } else { 0.0 };
        Self {
            start: (start - origin).as_vec2(),
            at_start: at_start as f32,
            slope: (per_step * f64::from(SUBPIXELS)).as_vec2(),
            range: DepthRange { farthest: farthest.max(0.0), nearest: z.max(zb).max(zc) },
        }
    }

    /// Returns the depth at a pixel, not clamped to the range. Rounding is monotonic, so the depths at a
    /// rectangle's corners bound those of all its pixels.
    pub fn at(&self, pixel: Vec2) -> f32 {
        let offset = pixel - self.start;
        (self.at_start + self.slope.x * offset.x) + self.slope.y * offset.y
    }

    /// Returns the depths of a block's sixteen pixels, clamped to the range.
    #[inline(always)]
    pub fn of_block(&self, block: usize) -> Block {
        let offset = block_origin(block).as_vec2() - self.start;
        let across = self.at_start + self.slope.x * (offset.x + f32x4::new([0.0, 1.0, 2.0, 3.0]));
        let low = f32x4::splat(self.range.farthest);
        let high = f32x4::splat(self.range.nearest);
        let row = |row: f32| (across + self.slope.y * (offset.y + row)).fast_max(low).fast_min(high);
        [row(0.0), row(1.0), row(2.0), row(3.0)]
    }
}
