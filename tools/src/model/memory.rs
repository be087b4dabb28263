//! The frame buffer's traffic to memory: what depth compression saves, and what drawing in tiles does.

use std::collections::BTreeMap;

use glam::UVec2;
use serde::Serialize;
use zlab_renderer::tiler::{DepthEncoding, Shot, Strategy, TileCulling};

use super::STRATEGIES;
use crate::report::Block;
use crate::text::{bytes, row};

/// A triangle waits in memory as three positions in clip space. Its other attributes are not counted.
const TRIANGLE_BYTES: u64 = 48;
const BIN_ENTRY_BYTES: u64 = 4;
const COLOR_BYTES: u64 = 4;

/// The modelled bytes that the frame buffer moves to and from memory.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Memory {
    /// The size of the cache for depth, and of the one for colour.
    pub cache_bytes: usize,
    /// The bytes of uncompressed depth under each strategy: "plain", "zmax", "zmin" and "both".
    pub depth_bytes: BTreeMap<String, u64>,
    /// The same with depth compression.
    pub compressed_depth_bytes: BTreeMap<String, u64>,
    /// How many tiles of 8×8 pixels end the frame in each encoding.
    pub depth_encodings: BTreeMap<String, u64>,
    /// Drawing each triangle as it comes, with neither Hi-Z nor compression.
    pub immediate: FrameBufferTraffic,
    /// Binning all triangles first, and then finishing one tile at a time on the chip.
    pub tiled: FrameBufferTraffic,
}

/// The bytes that one kind of renderer moves in a frame.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct FrameBufferTraffic {
    /// The bytes of colour.
    pub color: u64,
    /// The bytes of depth.
    pub depth: u64,
    /// The bytes of triangles written to bins and read back.
    pub bins: u64,
    /// The sum of the three.
    pub total: u64,
}

impl FrameBufferTraffic {
    fn new(color: u64, depth: u64, bins: u64) -> Self {
        Self { color, depth, bins, total: color + depth + bins }
    }
}

impl Memory {
    pub(super) fn new(shot: &Shot, size: UVec2, tiles: TileCulling, cache_bytes: usize) -> Self {
        let traffic = STRATEGIES.map(|strategy| shot.memory_traffic(strategy, tiles, cache_bytes));
        let named = || STRATEGIES.iter().map(Strategy::to_string).zip(&traffic);
        let plain = &traffic[0];
        let bins = shot.bin_counts();
        let written = bins.triangles * TRIANGLE_BYTES + bins.entries * BIN_ENTRY_BYTES;
        let read = bins.entries * (TRIANGLE_BYTES + BIN_ENTRY_BYTES);
        Self {
            cache_bytes,
            depth_bytes: named().map(|(name, it)| (name, it.depth_bytes)).collect(),
            compressed_depth_bytes: named().map(|(name, it)| (name, it.compressed_depth_bytes)).collect(),
            depth_encodings: plain.encodings.clone(),
            immediate: FrameBufferTraffic::new(plain.color_bytes, plain.depth_bytes, 0),
            tiled: FrameBufferTraffic::new(
                COLOR_BYTES * u64::from(size.element_product()),
                0,
                written + read,
            ),
        }
    }

    fn saved(&self, depth_bytes: u64) -> String {
        format!("{:.0}%", 100.0 * (1.0 - depth_bytes as f64 / self.depth_bytes["plain"] as f64))
    }

    pub(super) fn conclusions(&self) -> [String; 2] {
        [
            format!(
                "Of depth's traffic to memory, they would save {}, compression {}, and all together {}.",
                self.saved(self.depth_bytes["both"]),
                self.saved(self.compressed_depth_bytes["plain"]),
                self.saved(self.compressed_depth_bytes["both"]),
            ),
            format!(
                "Drawn in tiles the frame would move {}, and in immediate mode {}, or {} with Hi-Z and compression.",
                bytes(self.tiled.total),
                bytes(self.immediate.total),
                bytes(self.best_immediate().total),
            ),
        ]
    }

    fn best_immediate(&self) -> FrameBufferTraffic {
        FrameBufferTraffic::new(self.immediate.color, self.compressed_depth_bytes["both"], 0)
    }

    pub(super) fn blocks(&self) -> [Block; 5] {
        use DepthEncoding::*;
        let strategies = STRATEGIES.map(|it| it.to_string()).map(|name| {
            let raw = self.depth_bytes[&name];
            let compressed = self.compressed_depth_bytes[&name];
            row![name, bytes(raw), self.saved(raw), bytes(compressed), self.saved(compressed)]
        });
        let tiles: u64 = self.depth_encodings.values().sum();
        let encodings = [Cleared, Plane, Offset, Raw].map(|encoding| {
            let count = self.depth_encodings.get(&encoding.to_string()).copied().unwrap_or(0);
            format!("{:.0}% {encoding}", 100.0 * count as f64 / tiles as f64)
        });
        let renderers = [
            ("immediate", self.immediate),
            ("immediate, with Hi-Z and compression", self.best_immediate()),
            ("tiled", self.tiled),
        ];
        let renderers = renderers
            .map(|(name, it)| row![name, bytes(it.color), bytes(it.depth), bytes(it.bins), bytes(it.total)]);
        [
            Block::Heading(format!(
                "Depth traffic to memory, behind a cache of {} KiB",
                self.cache_bytes >> 10
            )),
            Block::table(1, row!["culling", "uncompressed", "saved", "compressed", "saved"], strategies),
            Block::Text(format!("At the end of the frame, the tiles are {}.", encodings.join(", "))),
            Block::Heading("Frame-buffer traffic, in immediate mode and in tiles".into()),
            Block::table(1, row!["drawing", "colour", "depth", "bins", "all"], renderers),
        ]
    }
}
