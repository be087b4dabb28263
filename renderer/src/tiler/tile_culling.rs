//! A model of hierarchical Z (Hi-Z): the depth range that a GPU keeps on chip for each small tile. It follows
//! Michael Doggett's lecture.
//!
//! The lecture's depth grows with distance, and its names are kept. Zmax is a tile's farthest depth: a
//! triangle wholly behind it is dropped without a depth read. Zmin is its nearest: a triangle wholly in front
//! of it is written without one.

use glam::{UVec2, Vec2};
use rayon::prelude::*;
use serde::Serialize;
use zlab_scenes::AlphaMode;

use super::coverage::{bits, cover};
use super::geometry::{Bins, SUBPIXELS, Triangle};
use super::layout::{self, TILE_PIXELS, block_origin};
use super::memory::{AccessLog, BlockAccess, MemoryTraffic};
use super::pixels::{DepthBuffer, DepthPlane, DepthRange, Tile};
use super::shading::Surface;
use super::{Shot, Stage};
use crate::value::choice;

choice! {
    /// Which Hi-Z tests run on a tile before the per-pixel depth test.
    pub enum Strategy {
        /// Neither test runs, so every fragment reads the depth buffer.
        Plain = "plain",
        /// A triangle wholly behind the tile's farthest depth is rejected without a read.
        Zmax = "zmax",
        /// A triangle wholly in front of the tile's nearest depth is accepted without a read.
        Zmin = "zmin",
        /// The Zmax and Zmin tests both run.
        Both = "both",
    }
}

choice! {
    /// How the range of a triangle's depth within a tile is estimated.
    pub enum DepthBound {
        /// The range is that of the triangle's three vertices.
        Vertices = "vertices",
        /// The range is that of the triangle's plane at the tile's four corners.
        Corners = "corners",
        /// The range is that of the triangle once it is clipped to the tile.
        Clipped = "clipped",
        /// Each end of the range is the tighter of those from the vertices and from the corners.
        Tighter = "tighter",
    }
}

/// The design of the Hi-Z hardware that [`Shot::depth_traffic`] models.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TileCulling {
    /// The number of pixels along a tile's side: 4, 8, 16, 32 or 64.
    pub tile: u32,
    /// The number of bits in a stored depth, at least 6. Five are its exponent, so 28 or more store it
    /// exactly.
    pub bits: u32,
    /// How a triangle's depth range in a tile is estimated.
    pub bound: DepthBound,
}

impl Default for TileCulling {
    fn default() -> Self {
        Self { tile: 8, bits: 16, bound: DepthBound::Tighter }
    }
}

/// The modelled traffic to the depth buffer over one shot.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DepthTraffic {
    /// How many fragments read the depth buffer.
    pub reads: u64,
    /// How many fragments wrote to the depth buffer.
    pub writes: u64,
    /// The reads at each pixel, in rows from the top.
    pub reads_by_pixel: Vec<u32>,
    /// The depth that results from acting on the Hi-Z tests, in rows from the top. It must equal the depth
    /// that is drawn without them.
    pub depth: Vec<f32>,
}

impl Shot<'_> {
    /// Draws the shot's depth with the Hi-Z tests of `strategy`, and counts the reads and writes that remain.
    pub fn depth_traffic(&self, strategy: Strategy, options: TileCulling) -> DepthTraffic {
        let (depth_buffer, tiles) = self.draw_with_hi_z(strategy, options, false);
        let reads_by_pixel = layout::in_rows(self.view.size, |tile, pixel| tiles[tile].reads[pixel]);
        DepthTraffic {
            reads: reads_by_pixel.iter().copied().map(u64::from).sum(),
            writes: tiles.iter().map(|tile| tile.writes).sum(),
            reads_by_pixel,
            depth: layout::in_rows(self.view.size, |tile, pixel| depth_buffer.tiles[tile].depths()[pixel]),
        }
    }

    /// Draws the same, and models the bytes that then pass a depth cache and a colour cache of `cache_bytes` each.
    pub fn memory_traffic(
        &self,
        strategy: Strategy,
        options: TileCulling,
        cache_bytes: usize,
    ) -> MemoryTraffic {
        let (_, tiles) = self.draw_with_hi_z(strategy, options, true);
        let accesses = tiles.into_iter().filter_map(|tile| tile.log).flat_map(|log| log.accesses);
        MemoryTraffic::replay(accesses.collect(), self.view.size, cache_bytes)
    }

    fn draw_with_hi_z(
        &self,
        strategy: Strategy,
        options: TileCulling,
        logs: bool,
    ) -> (DepthBuffer, Vec<HiZ>) {
        let bins = Bins::new(&self.view, &self.draws, Stage::Depth);
        let mut depth_buffer = DepthBuffer::new(self.view.size);
        let tiles = depth_buffer.tiles.par_iter_mut().enumerate().map(|(index, tile)| {
            let mut hi_z = HiZ {
                strategy,
                options,
                stored: [DepthRange::default(); 256],
                reads: vec![0; TILE_PIXELS],
                writes: 0,
                log: logs.then(|| AccessLog::new(self.view.size)),
            };
            bins.of_tile(index)
                .for_each(|triangle| hi_z.draw(triangle, Surface::new(self, triangle, tile.origin), tile));
            hi_z
        });
        let tiles = tiles.collect();
        (depth_buffer, tiles)
    }
}

/// The Hi-Z state of the small tiles within one of the rasteriser's 64×64 tiles.
struct HiZ {
    strategy: Strategy,
    options: TileCulling,
    /// Each small tile's depth range, at the number of its first block.
    stored: [DepthRange; 256],
    reads: Vec<u32>,
    writes: u64,
    log: Option<AccessLog>,
}

/// A block that a triangle covers. Sorting these brings the blocks of each small tile together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct CoveredBlock {
    /// The number of the first block of the small tile that holds this block.
    small_tile: usize,
    block: usize,
    mask: u16,
}

impl HiZ {
    fn draw(&mut self, triangle: &Triangle, mut surface: Surface, tile: &mut Tile) {
        let plane = DepthPlane::new(triangle, tile.origin);
        let side = self.options.tile.clamp(4, 64).next_power_of_two() as usize / 4;
        let mut blocks = Vec::new();
        cover(triangle, tile.origin, |block, mask| {
            // A block's number is 16 × row + column, so this rounds both down to a multiple of `side`.
            let small_tile = block & !(17 * (side - 1));
            blocks.push(CoveredBlock { small_tile, block, mask });
        });
        blocks.sort_unstable();

        let blends = surface.alpha == AlphaMode::Blend;
        let mut accesses = Vec::new();
        for blocks in blocks.chunk_by(|a, b| a.small_tile == b.small_tile) {
            let first = blocks[0].small_tile;
            let bounds = self.bounds(triangle, &plane, tile.origin, first, side);
            let DepthRange { farthest, mut nearest } = self.stored[first];
            if matches!(self.strategy, Strategy::Zmax | Strategy::Both) && bounds.nearest < farthest {
                continue;
            }
            let is_in_front =
                matches!(self.strategy, Strategy::Zmin | Strategy::Both) && bounds.farthest > nearest;
            let writes_before = self.writes;
            for &CoveredBlock { block, mask, .. } in blocks {
                let depths = plane.of_block(block);
                let tested = if is_in_front { 0 } else { mask };
                bits(tested).for_each(|bit| self.reads[16 * block + bit as usize] += 1);
                let passing = if is_in_front { mask } else { mask & tile.depth_test(block, &depths) };
                let written = if blends { 0 } else { surface.alpha_test(block, passing) };
                if self.log.is_some() {
                    let colors_written = if blends { passing } else { written };
                    accesses.push(BlockAccess { block, tested, depths_written: written, colors_written });
                }
                tile.write(block, written, &depths);
                nearest = bits(written)
                    .map(|bit| depths[bit as usize / 4].to_array()[bit as usize % 4])
                    .fold(nearest, f32::max);
                self.writes += u64::from(written.count_ones());
            }
            if self.writes > writes_before {
                // Both ends are rounded outwards, to stay conservative. Masking bits does that, because
                // positive floats order as their bits do.
                let lost = (1u32 << 28u32.saturating_sub(self.options.bits.max(6))) - 1;
                self.stored[first] = DepthRange {
                    farthest: f32::from_bits(tile.farthest(first, side).to_bits() & !lost),
                    nearest: f32::from_bits((nearest.to_bits() + lost) & !lost),
                };
            }
        }
        if let Some(log) = &mut self.log {
            log.add(triangle, blends, &mut accesses, tile);
        }
    }

    /// Returns a range that holds all of the triangle's fragments in the small tile of `side` by `side`
    /// blocks that begins at block `first`.
    fn bounds(
        &self,
        triangle: &Triangle,
        plane: &DepthPlane,
        origin: UVec2,
        first: usize,
        side: usize,
    ) -> DepthRange {
        let low = block_origin(first).as_vec2();
        let high = low + (4 * side - 1) as f32;
        let span = |points: &[Vec2]| {
            let empty = DepthRange { farthest: f32::MAX, nearest: f32::MIN };
            points.iter().map(|&point| plane.at(point)).fold(empty, |range, depth| DepthRange {
                farthest: range.farthest.min(depth),
                nearest: range.nearest.max(depth),
            })
        };
        let corners = span(&[low, low.with_x(high.x), low.with_y(high.y), high]);
        match self.options.bound {
            DepthBound::Vertices => plane.range,
            // A fragment is clamped to the vertices' range, which can move it off the plane by a rounding
            // error.
            DepthBound::Corners => DepthRange {
                farthest: corners.farthest.min(plane.range.nearest),
                nearest: corners.nearest.max(plane.range.farthest),
            },
            DepthBound::Tighter => corners.clamped_to(plane.range),
            DepthBound::Clipped => {
                let mut polygon = Vec::from(
                    triangle
                        .corners
                        .map(|it| (it - SUBPIXELS * origin.as_ivec2()).as_vec2() / SUBPIXELS as f32),
                );
                // The clip rectangle is 0.01 pixels wider than the tile, which outweighs the rounding.
                for (axis, edge, sign) in [
                    (0, low.x - 0.01, 1.0),
                    (0, high.x + 0.01, -1.0),
                    (1, low.y - 0.01, 1.0),
                    (1, high.y + 0.01, -1.0),
                ] {
                    polygon = clipped(&polygon, |point| (point[axis] - edge) * sign);
                }
                let range = span(&polygon);
                let error_bound =
                    0.01 * plane.slope.abs().element_sum() + 4.0 * f32::EPSILON * plane.range.nearest;
                let widened = DepthRange {
                    farthest: range.farthest - error_bound,
                    nearest: range.nearest + error_bound,
                };
                widened.clamped_to(corners.clamped_to(plane.range))
            }
        }
    }
}

/// Returns the part of a convex polygon in which `distance` is not negative.
fn clipped(polygon: &[Vec2], distance: impl Fn(Vec2) -> f32) -> Vec<Vec2> {
    let edge = |(&from, &to): (&Vec2, &Vec2)| {
        let a = distance(from);
        let b = distance(to);
        [(a >= 0.0).then_some(from), ((a >= 0.0) != (b >= 0.0)).then(|| from.lerp(to, a / (a - b)))]
    };
    polygon.iter().zip(polygon.iter().cycle().skip(1)).flat_map(edge).flatten().collect()
}
