//! A model of a texture cache: four ways, least recently used, with lines of 4×4 texels of 4 bytes.

use rayon::prelude::*;
use serde::Serialize;

use super::coverage::bits;
use super::geometry::Bins;
use super::pixels::{self, Canvas, TILE_PIXELS};
use super::shading::{Surface, pixel_of};
use super::{Shot, Stage};

const WAYS: usize = 4;
const LINE_TEXELS: u64 = 16;
const LINE_BYTES: usize = 64;

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CacheTraffic {
    pub cache_bytes: usize,
    /// Texels that shading asks for.
    pub texel_reads: u64,
    /// Lines that are fetched for them.
    pub misses: u64,
    /// Bytes fetched for each byte asked for: the m of the bandwidth model.
    pub miss_rate: f64,
    /// In rows from the top.
    #[serde(skip)]
    pub misses_by_pixel: Vec<u32>,
}

impl Shot<'_> {
    /// Each 64×64 tile starts with an empty cache, as if each went to another core.
    pub fn texture_traffic(&self, cache_bytes: usize) -> CacheTraffic {
        let (bins, sets) =
            (Bins::new(&self.view, &self.draws, Stage::Shading), (cache_bytes / LINE_BYTES / WAYS).max(1));
        let tiles = Canvas::new(self.view.size).tiles.into_par_iter().enumerate().map(|(index, mut tile)| {
            let (mut cache, mut reads, mut misses) = (vec![[None; WAYS]; sets], 0, vec![0u32; TILE_PIXELS]);
            for triangle in bins.of_tile(index) {
                tile.draw(
                    triangle,
                    &mut Surface::new(self, triangle, tile.origin),
                    |surface, block, mask| {
                        for bit in bits(mask) {
                            surface.taps(pixel_of(block, bit), |texture, _, tap| {
                                let (at, line) = (tap.texel / 4, Some((texture, tap.level, tap.texel / 4)));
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
        let misses_by_pixel = pixels::in_rows(self.view.size, |tile, pixel| misses[tile][pixel]);
        let (texel_reads, misses): (u64, u64) =
            (reads.iter().sum(), misses_by_pixel.iter().copied().map(u64::from).sum());
        CacheTraffic {
            cache_bytes,
            texel_reads,
            misses,
            miss_rate: (misses * LINE_TEXELS) as f64 / texel_reads.max(1) as f64,
            misses_by_pixel,
        }
    }
}
