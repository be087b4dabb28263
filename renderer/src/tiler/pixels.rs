//! The pixel phase's depth buffer: tiles of 16×16 blocks of 4×4 pixels. Depth is reversed, as on the device.

use glam::{DVec2, UVec2, Vec2};
use rayon::prelude::*;
use wide::{CmpGe, f32x4, i32x4};
use zlab_scenes::AlphaMode;

use super::coverage::cover;
use super::geometry::{GRID, Triangle, twice_area};
use super::shading::Surface;

pub(super) const TILE: u32 = 64;
pub(super) const TILE_PIXELS: usize = (TILE * TILE) as usize;

/// A row in each vector.
pub(super) type Block = [f32x4; 4];

pub(super) struct Canvas {
    pub tiles: Vec<Tile>,
}

pub(super) struct Tile {
    pub origin: UVec2,
    pub blocks: Vec<Block>,
}

pub(super) fn tile_counts(size: UVec2) -> UVec2 {
    (size + TILE - 1) / TILE
}

/// Of a block's first pixel, in its tile.
#[inline]
pub(super) fn block_origin(block: usize) -> UVec2 {
    4 * UVec2::new(block as u32 % 16, block as u32 / 16)
}

/// A picture's pixels in rows, from a function of a tile's number and a pixel's place in that tile.
pub(super) fn in_rows<T>(size: UVec2, value: impl Fn(usize, usize) -> T) -> Vec<T> {
    let at = |x: u32, y: u32| {
        let pixel = (y % TILE / 4 * 16 + x % TILE / 4) * 16 + y % 4 * 4 + x % 4;
        value((y / TILE * tile_counts(size).x + x / TILE) as usize, pixel as usize)
    };
    (0..size.y).flat_map(|y| (0..size.x).map(move |x| (x, y))).map(|(x, y)| at(x, y)).collect()
}

impl Canvas {
    /// Pixels past the picture's edge are infinitely near, so that none is ever a region's farthest.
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
    /// Block by block.
    pub fn depths(&self) -> &[f32] {
        bytemuck::cast_slice(&self.blocks)
    }

    /// Draws an opaque triangle's depth.
    #[inline]
    pub fn fill(&mut self, triangle: &Triangle) {
        let plane = Plane::new(triangle, self.origin);
        cover(triangle, self.origin, |block, mask| {
            let (stored, depths, lanes) = (&mut self.blocks[block], plane.of_block(block), lanes(mask));
            for row in 0..4 {
                stored[row] = stored[row].fast_max(depths[row] & lanes[row]);
            }
        });
    }

    /// Tests depth, then alpha, writes depth unless the surface is blended, and hands on what is left.
    pub fn draw<'a>(
        &mut self,
        triangle: &Triangle,
        surface: &mut Surface<'a>,
        mut shade: impl FnMut(&mut Surface<'a>, usize, u16),
    ) {
        let plane = Plane::new(triangle, self.origin);
        cover(triangle, self.origin, |block, mask| {
            let depths = plane.of_block(block);
            let mask = surface.uncut(block, mask & self.passes(block, &depths));
            if mask != 0 {
                if surface.alpha != AlphaMode::Blend {
                    self.write(block, mask, &depths);
                }
                shade(surface, block, mask);
            }
        });
    }

    pub fn passes(&self, block: usize, depths: &Block) -> u16 {
        (0..4).map(|row| (depths[row].cmp_ge(self.blocks[block][row]).move_mask() as u16) << (4 * row)).sum()
    }

    pub fn write(&mut self, block: usize, mask: u16, depths: &Block) {
        for ((stored, depth), lanes) in self.blocks[block].iter_mut().zip(depths).zip(lanes(mask)) {
            *stored = lanes.blend(*depth, *stored);
        }
    }

    /// Of the square of `side` blocks that begins at `block`.
    pub fn farthest(&self, block: usize, side: usize) -> f32 {
        let rows = (0..side).flat_map(|y| &self.blocks[block + 16 * y..][..side]).flatten();
        rows.fold(f32x4::splat(f32::INFINITY), |least, row| least.fast_min(*row))
            .to_array()
            .into_iter()
            .fold(f32::INFINITY, f32::min)
    }
}

/// A mask's bits as whole lanes.
#[inline]
fn lanes(mask: u16) -> Block {
    let (all, own) = (i32x4::splat(mask.into()), i32x4::new([1, 2, 4, 8]));
    let row = |bits: i32x4| bytemuck::cast(wide::CmpEq::cmp_eq(all & bits, bits));
    [row(own), row(own << 4), row(own << 8), row(own << 12)]
}

/// A triangle's depth over one tile.
pub(super) struct Plane {
    /// The first pixel of the triangle's bounds in the tile. Measuring from there keeps a steep one precise.
    start: Vec2,
    at_start: f32,
    pub slope: Vec2,
    /// The farthest and the nearest of its corners, between which every fragment is held.
    pub range: [f32; 2],
}

impl Plane {
    #[inline]
    pub fn new(triangle: &Triangle, origin: UVec2) -> Self {
        let ([a, b, c], [z, zb, zc]) = (triangle.corners.map(|it| it.as_dvec2()), triangle.depths);
        let [to_b, to_c] = [zb, zc].map(|other| f64::from(other) - f64::from(z));
        let per_step: DVec2 = ((b - a) * to_c - (c - a) * to_b).perp() / twice_area(triangle.corners) as f64;
        let start = triangle.first.as_uvec2().max(origin);
        let doubt = 2.0 * f64::from(triangle.slack) * per_step.abs().element_sum();
        let at_start = f64::from(z) + per_step.dot(start.as_dvec2() * f64::from(GRID) - a) - doubt;
        let farthest = if triangle.slack == 0 { z.min(zb).min(zc) } else { 0.0 };
        Self {
            start: (start - origin).as_vec2(),
            at_start: at_start as f32,
            slope: (per_step * f64::from(GRID)).as_vec2(),
            range: [farthest.max(0.0), z.max(zb).max(zc)],
        }
    }

    /// Not held to the range. Rounding keeps order, so no pixel of a rectangle lies outside what its corners span.
    pub fn at(&self, pixel: Vec2) -> f32 {
        let offset = pixel - self.start;
        (self.at_start + self.slope.x * offset.x) + self.slope.y * offset.y
    }

    #[inline(always)]
    pub fn of_block(&self, block: usize) -> Block {
        let offset = block_origin(block).as_vec2() - self.start;
        let across = self.at_start + self.slope.x * (offset.x + f32x4::new([0.0, 1.0, 2.0, 3.0]));
        let (low, high) = (f32x4::splat(self.range[0]), f32x4::splat(self.range[1]));
        let row = |row: f32| (across + self.slope.y * (offset.y + row)).fast_max(low).fast_min(high);
        [row(0.0), row(1.0), row(2.0), row(3.0)]
    }
}
