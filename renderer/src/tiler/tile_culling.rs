//! A model of the depth that a GPU keeps on chip for each small tile, from Michael Doggett's lecture.
//!
//! The lecture's depth grows with distance, and its names are kept. Zmax is a tile's farthest depth: a triangle
//! wholly behind it is dropped unread. Zmin is its nearest: a triangle wholly before it is written unread.

use glam::{UVec2, Vec2};
use rayon::prelude::*;
use serde::Serialize;
use zlab_scenes::AlphaMode;

use super::coverage::{bits, cover};
use super::geometry::{Bins, GRID, Triangle};
use super::pixels::{self, Canvas, Plane, TILE_PIXELS, Tile, block_origin};
use super::shading::Surface;
use super::{Shot, Stage};
use crate::value::choice;

choice! {
    pub enum Strategy {
        Plain = "plain",
        Zmax = "zmax",
        Zmin = "zmin",
        Both = "both",
    }
}

choice! {
    /// How a triangle's depth in a tile is bounded.
    pub enum DepthBound {
        Vertices = "vertices",
        /// Its plane at the tile's corners.
        Corners = "corners",
        /// The triangle, clipped to the tile.
        Clipped = "clipped",
        /// The tighter of the first two.
        Tighter = "tighter",
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TileCulling {
    /// Pixels along a tile's side: 4, 8, 16, 32 or 64.
    pub tile: u32,
    /// The bits of a stored depth, from 6. Five are its exponent, so from 28 it is exact.
    pub bits: u32,
    pub bound: DepthBound,
}

impl Default for TileCulling {
    fn default() -> Self {
        Self { tile: 8, bits: 16, bound: DepthBound::Tighter }
    }
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DepthTraffic {
    pub reads: u64,
    pub writes: u64,
    /// In rows from the top, as is the next.
    pub reads_by_pixel: Vec<u32>,
    /// What was drawn by acting on the tiles' verdicts, which must be what is drawn without them.
    pub depth: Vec<f32>,
}

impl Shot<'_> {
    pub fn depth_traffic(&self, strategy: Strategy, options: TileCulling) -> DepthTraffic {
        let (bins, mut canvas) =
            (Bins::new(&self.view, &self.draws, Stage::Depth), Canvas::new(self.view.size));
        let tiles = canvas.tiles.par_iter_mut().enumerate().map(|(index, tile)| {
            let mut model =
                Model { strategy, options, stored: [[0.0; 2]; 256], reads: vec![0; TILE_PIXELS], writes: 0 };
            bins.of_tile(index)
                .for_each(|triangle| model.draw(triangle, Surface::new(self, triangle, tile.origin), tile));
            (model.reads, model.writes)
        });
        let (reads, writes): (Vec<Vec<u32>>, Vec<u64>) = tiles.unzip();
        let reads_by_pixel = pixels::in_rows(self.view.size, |tile, pixel| reads[tile][pixel]);
        DepthTraffic {
            reads: reads_by_pixel.iter().copied().map(u64::from).sum(),
            writes: writes.iter().sum(),
            reads_by_pixel,
            depth: pixels::in_rows(self.view.size, |tile, pixel| canvas.tiles[tile].depths()[pixel]),
        }
    }
}

/// The small tiles of one of the rasteriser's large ones.
struct Model {
    strategy: Strategy,
    options: TileCulling,
    /// The farthest and the nearest depth of each, at the number of its first block.
    stored: [[f32; 2]; 256],
    reads: Vec<u32>,
    writes: u64,
}

impl Model {
    fn draw(&mut self, triangle: &Triangle, mut surface: Surface, tile: &mut Tile) {
        let (plane, side) = (
            Plane::new(triangle, tile.origin),
            self.options.tile.clamp(4, 64).next_power_of_two() as usize / 4,
        );
        let mut blocks = Vec::new();
        cover(triangle, tile.origin, |block, mask| blocks.push((block & !(17 * (side - 1)), block, mask)));
        blocks.sort_unstable();

        for blocks in blocks.chunk_by(|a, b| a.0 == b.0) {
            let first = blocks[0].0;
            let ([far, near], [farthest, mut nearest]) =
                (self.bounds(triangle, &plane, tile.origin, first, side), self.stored[first]);
            if matches!(self.strategy, Strategy::Zmax | Strategy::Both) && near < farthest {
                continue;
            }
            let is_in_front = matches!(self.strategy, Strategy::Zmin | Strategy::Both) && far > nearest;
            let writes_before = self.writes;
            for &(_, block, mask) in blocks {
                let depths = plane.of_block(block);
                bits(if is_in_front { 0 } else { mask })
                    .for_each(|bit| self.reads[16 * block + bit as usize] += 1);
                let passing = if is_in_front { mask } else { mask & tile.passes(block, &depths) };
                let written =
                    if surface.alpha == AlphaMode::Blend { 0 } else { surface.uncut(block, passing) };
                tile.write(block, written, &depths);
                nearest = bits(written)
                    .map(|bit| depths[bit as usize / 4].to_array()[bit as usize % 4])
                    .fold(nearest, f32::max);
                self.writes += u64::from(written.count_ones());
            }
            if self.writes > writes_before {
                // Each is rounded outwards. A positive float's bits order as it does.
                let lost = (1u32 << 28u32.saturating_sub(self.options.bits.max(6))) - 1;
                self.stored[first] =
                    [tile.farthest(first, side).to_bits() & !lost, (nearest.to_bits() + lost) & !lost]
                        .map(f32::from_bits);
            }
        }
    }

    /// The farthest and the nearest that any of the triangle's fragments in a small tile can be.
    fn bounds(
        &self,
        triangle: &Triangle,
        plane: &Plane,
        origin: UVec2,
        first: usize,
        side: usize,
    ) -> [f32; 2] {
        let low = block_origin(first).as_vec2();
        let high = low + (4 * side - 1) as f32;
        let span = |points: &[Vec2]| {
            points
                .iter()
                .map(|&it| plane.at(it))
                .fold([f32::MAX, f32::MIN], |[far, near], it| [far.min(it), near.max(it)])
        };
        let corners = span(&[low, low.with_x(high.x), low.with_y(high.y), high]);
        let held =
            |[far, near]: [f32; 2], [least, most]: [f32; 2]| [far, near].map(|it| it.max(least).min(most));
        match self.options.bound {
            DepthBound::Vertices => plane.range,
            // A fragment is held to the vertices' range, which can move it past the plane by a rounding.
            DepthBound::Corners => [corners[0].min(plane.range[1]), corners[1].max(plane.range[0])],
            DepthBound::Tighter => held(corners, plane.range),
            DepthBound::Clipped => {
                let mut polygon = Vec::from(
                    triangle.corners.map(|it| (it - GRID * origin.as_ivec2()).as_vec2() / GRID as f32),
                );
                // A little wider than the tile, which outweighs the rounding.
                for (axis, edge, sign) in [
                    (0, low.x - 0.01, 1.0),
                    (0, high.x + 0.01, -1.0),
                    (1, low.y - 0.01, 1.0),
                    (1, high.y + 0.01, -1.0),
                ] {
                    polygon = clipped(&polygon, |point| (point[axis] - edge) * sign);
                }
                let ([far, near], doubt) = (
                    span(&polygon),
                    0.01 * plane.slope.abs().element_sum() + 4.0 * f32::EPSILON * plane.range[1],
                );
                held([far - doubt, near + doubt], held(corners, plane.range))
            }
        }
    }
}

fn clipped(polygon: &[Vec2], distance: impl Fn(Vec2) -> f32) -> Vec<Vec2> {
    let edge = |(&from, &to): (&Vec2, &Vec2)| {
        let (a, b) = (distance(from), distance(to));
        [(a >= 0.0).then_some(from), ((a >= 0.0) != (b >= 0.0)).then(|| from.lerp(to, a / (a - b)))]
    };
    polygon.iter().zip(polygon.iter().cycle().skip(1)).flat_map(edge).flatten().collect()
}
