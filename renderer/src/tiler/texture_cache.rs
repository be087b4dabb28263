//! A model of a texture cache: four-way set-associative, with least-recently-used (LRU) replacement.

use glam::UVec2;
use rayon::prelude::*;
use serde::Serialize;

use super::coverage::bits;
use super::geometry::Bins;
use super::layout::{self, TILE_PIXELS};
use super::pixels::DepthBuffer;
use super::shading::{Surface, pixel_of};
use super::{Shot, Stage};

const WAYS: usize = 4;
/// A cache line holds a square of 4×4 texels.
const LINE_TEXELS: u64 = 16;
/// A cache line's 16 texels take 4 bytes each.
const LINE_BYTES: usize = 64;

/// Which texels a cache line holds.
#[derive(Clone, Copy, PartialEq)]
struct LineTag {
    texture: usize,
    level: u32,
    /// The line's position in its mip level, in squares of 4×4 texels.
    at: UVec2,
}

/// The modelled traffic of a texture cache over one shot.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CacheTraffic {
    /// The cache size that was asked for, in bytes.
    pub cache_bytes: usize,
    /// How many texels shading asked for.
    pub texel_reads: u64,
    /// How many cache lines had to be fetched from memory.
    pub misses: u64,
    /// The bytes fetched for each byte asked for, which is the *m* of the bandwidth model. A miss fetches a
    /// whole line, so this can exceed 1.
    pub miss_rate: f64,
    /// The misses that each pixel caused, in rows from the top.
    #[serde(skip)]
    pub misses_by_pixel: Vec<u32>,
}

impl Shot<'_> {
    /// Models a cache of `cache_bytes` as the shot samples its base-colour textures. Each 64×64 tile starts
    /// with an empty cache, as if it went to a core of its own.
    pub fn texture_traffic(&self, cache_bytes: usize) -> CacheTraffic {
        let bins = Bins::new(&self.view, &self.draws, Stage::Shading);
        let sets = (cache_bytes / LINE_BYTES / WAYS).max(1);
        let tiles =
            DepthBuffer::new(self.view.size).tiles.into_par_iter().enumerate().map(|(index, mut tile)| {
                let mut cache = vec![[None; WAYS]; sets];
                let mut reads = 0;
                let mut misses = vec![0u32; TILE_PIXELS];
                for triangle in bins.of_tile(index) {
                    tile.draw(
                        triangle,
                        &mut Surface::new(self, triangle, tile.origin),
                        |surface, block, mask| {
                            for bit in bits(mask) {
                                surface.taps(pixel_of(block, bit), |texture, _, tap| {
                                    let at = tap.texel / 4;
                                    let line = Some(LineTag { texture, level: tap.level, at });
                                    // Neighbouring lines, and the same place in two levels, fall in different sets.
                                    let set = &mut cache[(at.x + 9 * at.y + 37 * tap.level) as usize % sets];
                                    let way = set.iter().position(|held| *held == line);
                                    set[..=way.unwrap_or(WAYS - 1)].rotate_right(1);
                                    set[0] = line;
                                    misses[16 * block + bit as usize] += u32::from(way.is_none());
                                    reads += 1;
                                });
                            }
                        },
                    );
                }
                (reads, misses)
            });
        let (reads, misses): (Vec<u64>, Vec<Vec<u32>>) = tiles.unzip();
        let misses_by_pixel = layout::in_rows(self.view.size, |tile, pixel| misses[tile][pixel]);
        let texel_reads: u64 = reads.iter().sum();
        let misses: u64 = misses_by_pixel.iter().copied().map(u64::from).sum();
        CacheTraffic {
            cache_bytes,
            texel_reads,
            misses,
            miss_rate: (misses * LINE_TEXELS) as f64 / texel_reads.max(1) as f64,
            misses_by_pixel,
        }
    }
}
