//! How a picture is stored: in tiles of 64×64 pixels, each made of 16×16 blocks of 4×4 pixels. Tiles, the
//! blocks of a tile and the pixels of a block are all numbered row by row.

use glam::UVec2;

/// Pixels along a tile's side. Three levels of 4×4 coverage tests divide it down to single pixels.
pub(super) const TILE: u32 = 64;
pub(super) const TILE_PIXELS: usize = (TILE * TILE) as usize;

/// Returns how many tiles cover a picture of `size` pixels, across and down.
pub(super) fn tile_counts(size: UVec2) -> UVec2 {
    (size + TILE - 1) / TILE
}

/// Returns the position in its tile of a block's top left pixel.
#[inline]
pub(super) fn block_origin(block: usize) -> UVec2 {
    4 * UVec2::new(block as u32 % 16, block as u32 / 16)
}

/// Gathers tiled values into rows from the top. `value` takes a tile's number and a pixel's index in that
/// tile.
pub(super) fn in_rows<T>(size: UVec2, value: impl Fn(usize, usize) -> T) -> Vec<T> {
    let at = |x: u32, y: u32| {
        let pixel = (y % TILE / 4 * 16 + x % TILE / 4) * 16 + y % 4 * 4 + x % 4;
        value((y / TILE * tile_counts(size).x + x / TILE) as usize, pixel as usize)
    };
    (0..size.y).flat_map(|y| (0..size.x).map(move |x| (x, y))).map(|(x, y)| at(x, y)).collect()
}
