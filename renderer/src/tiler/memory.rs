//! A model of the frame buffer's traffic to memory. Triangles are drawn as they come (immediate mode), through a
//! cache for depth and one for colour, whose lines hold 8×8 pixels.

use std::array::from_fn;
use std::collections::BTreeMap;

use glam::UVec2;
use rayon::prelude::*;

use super::coverage::bits;
use super::depth_compression::{Compressed, DepthEncoding, PIXELS, RAW_BYTES};
use super::geometry::Triangle;
use super::layout::{TILE_PIXELS, block_origin};
use super::pixels::Tile;

/// Pixels along the side of a cache line.
const LINE_SIDE: u32 = 8;

/// The modelled bytes that pass between the frame buffer's caches and memory over one shot.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MemoryTraffic {
    /// The bytes of depth without compression, the clear included.
    pub depth_bytes: u64,
    /// The bytes of depth if each tile is compressed as it leaves the cache.
    pub compressed_depth_bytes: u64,
    /// The bytes of 32-bit colour, the clear included.
    pub color_bytes: u64,
    /// How many tiles of 8×8 pixels end the frame in each encoding, by its name.
    pub encodings: BTreeMap<String, u64>,
}

/// What one triangle does to one line.
#[derive(Clone, Copy)]
pub(super) struct Access {
    /// The draw's index and the triangle's within it, which order the accesses.
    order: [u32; 2],
    line: u32,
    tests_depth: bool,
    depths_written: u8,
    colors_written: u8,
    blends: bool,
    /// The line's depths afterwards.
    compressed: Compressed,
}

/// What one triangle does to the pixels of one block, as masks.
#[derive(Clone, Copy)]
pub(super) struct BlockAccess {
    pub block: usize,
    pub tested: u16,
    pub depths_written: u16,
    pub colors_written: u16,
}

/// Records the accesses within one of the rasteriser's tiles.
pub(super) struct AccessLog {
    lines_across: u32,
    /// For each pixel, the last triangle to write its depth, counted from 1.
    owners: Vec<u32>,
    triangles: u32,
    pub accesses: Vec<Access>,
}

impl AccessLog {
    pub fn new(size: UVec2) -> Self {
        let lines_across = size.x.div_ceil(LINE_SIDE);
        Self { lines_across, owners: vec![0; TILE_PIXELS], triangles: 0, accesses: Vec::new() }
    }

    /// Adds a triangle that has just been drawn into `tile`.
    pub fn add(&mut self, triangle: &Triangle, blends: bool, blocks: &mut [BlockAccess], tile: &Tile) {
        self.triangles += 1;
        // A block's number is 16 × row + column, so this rounds both down to an even one.
        let first_block = |it: &BlockAccess| it.block & !17;
        blocks.sort_unstable_by_key(first_block);
        for blocks in blocks.chunk_by(|a, b| first_block(a) == first_block(b)) {
            for it in blocks {
                bits(it.depths_written)
                    .for_each(|bit| self.owners[16 * it.block + bit as usize] = self.triangles);
            }
            let first = first_block(&blocks[0]);
            let pixels: [usize; PIXELS] =
                from_fn(|index| 16 * (first + [0, 1, 16, 17][index / 16]) + index % 16);
            let count =
                |mask: fn(&BlockAccess) -> u16| blocks.iter().map(|it| mask(it).count_ones() as u8).sum();
            let place = (tile.origin + block_origin(first)) / LINE_SIDE;
            self.accesses.push(Access {
                order: [triangle.id.draw, triangle.id.number],
                line: place.y * self.lines_across + place.x,
                tests_depth: blocks.iter().any(|it| it.tested != 0),
                depths_written: count(|it| it.depths_written),
                colors_written: count(|it| it.colors_written),
                blends,
                compressed: Compressed::new(
                    &pixels.map(|it| tile.depths()[it]),
                    &pixels.map(|it| self.owners[it]),
                ),
            });
        }
    }
}

impl MemoryTraffic {
    /// Plays the accesses of all tiles back in the order of submission, through caches of `cache_bytes` each.
    pub(super) fn replay(mut accesses: Vec<Access>, size: UVec2, cache_bytes: usize) -> Self {
        accesses.par_sort_by_key(|access| access.order);
        let lines = ((size + LINE_SIDE - 1) / LINE_SIDE).element_product() as usize;
        let cache = |cleared_bytes| Cache::new(lines, cache_bytes / RAW_BYTES as usize, cleared_bytes);
        let mut depth = cache(RAW_BYTES);
        let mut compressed = cache(Compressed::CLEARED.bytes);
        let mut color = cache(RAW_BYTES);
        let mut last_encodings = vec![DepthEncoding::Cleared; lines];

        for it in accesses {
            let line = it.line as usize;
            last_encodings[line] = it.compressed.encoding;
            // A line that is replaced whole need not be fetched first.
            if it.tests_depth || it.depths_written > 0 {
                let fetches = it.tests_depth || usize::from(it.depths_written) < PIXELS;
                let written = |bytes| (it.depths_written > 0).then_some(bytes);
                depth.access(line, fetches, written(RAW_BYTES));
                compressed.access(line, fetches, written(it.compressed.bytes));
            }
            if it.colors_written > 0 {
                color.access(line, it.blends || usize::from(it.colors_written) < PIXELS, Some(RAW_BYTES));
            }
        }

        let mut encodings = BTreeMap::new();
        last_encodings.into_iter().for_each(|it| *encodings.entry(it.to_string()).or_default() += 1);
        Self {
            depth_bytes: depth.flush(),
            compressed_depth_bytes: compressed.flush(),
            color_bytes: color.flush(),
            encodings,
        }
    }
}

/// A fully associative write-back cache, with least-recently-used (LRU) replacement.
struct Cache {
    capacity: usize,
    lines: Vec<Line>,
    /// The lines that are held, by the time of their last use.
    held: BTreeMap<u64, usize>,
    clock: u64,
    bytes_moved: u64,
}

#[derive(Clone, Copy)]
struct Line {
    bytes_in_memory: u32,
    last_used: Option<u64>,
    is_dirty: bool,
}

impl Cache {
    /// Starts with the traffic of a clear, which leaves `cleared_bytes` for each line in memory.
    fn new(lines: usize, capacity: usize, cleared_bytes: u32) -> Self {
        Self {
            capacity,
            lines: vec![Line { bytes_in_memory: cleared_bytes, last_used: None, is_dirty: false }; lines],
            held: BTreeMap::new(),
            clock: 0,
            bytes_moved: lines as u64 * u64::from(cleared_bytes),
        }
    }

    /// `written` is the size that the line has after a write.
    fn access(&mut self, index: usize, fetches: bool, written: Option<u32>) {
        self.clock += 1;
        let line = &mut self.lines[index];
        match line.last_used.replace(self.clock) {
            Some(time) => _ = self.held.remove(&time),
            None if fetches => self.bytes_moved += u64::from(line.bytes_in_memory),
            None => {}
        }
        line.is_dirty |= written.is_some();
        line.bytes_in_memory = written.unwrap_or(line.bytes_in_memory);
        self.held.insert(self.clock, index);
        self.evict_down_to(self.capacity);
    }

    fn evict_down_to(&mut self, count: usize) {
        while self.held.len() > count
            && let Some((_, index)) = self.held.pop_first()
        {
            let line = &mut self.lines[index];
            line.last_used = None;
            if std::mem::take(&mut line.is_dirty) {
                self.bytes_moved += u64::from(line.bytes_in_memory);
            }
        }
    }

    /// Writes back what is still held, and returns all the traffic.
    fn flush(mut self) -> u64 {
        self.evict_down_to(0);
        self.bytes_moved
    }
}
