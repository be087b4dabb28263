//! The sizes of the depth pyramid, also called Hi-Z or the HZB. `pyramid.glsl` has the same layout.

use glam::UVec2;
use zlab_shaders::shared::TILE_SIZE;

/// The layout of the pyramid over a depth buffer of some size.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PyramidLayout(pub UVec2);

impl PyramidLayout {
    /// The side of the square that holds the base, in tiles. It is a power of two.
    pub fn base_side(self) -> u32 {
        self.0.max_element().div_ceil(TILE_SIZE).next_power_of_two()
    }

    /// The level that has a single tile.
    pub fn top_level(self) -> u32 {
        self.base_side().ilog2()
    }

    /// The tiles of a level. Sizes round up, so that an odd one loses no last row or column.
    pub fn tiles(self, level: u32) -> usize {
        ((((self.0 - 1) / TILE_SIZE) >> level) + 1).element_product() as usize
    }

    /// The 32-bit words of the whole buffer, with or without a 16-bit depth for each pixel.
    pub fn words(self, keeps_pixels: bool) -> usize {
        let tiles = 4 * (self.base_side() as usize).pow(2) / 3;
        let [width, height] = self.0.to_array().map(|side| side.next_multiple_of(TILE_SIZE) as usize);
        tiles + if keeps_pixels { width * height / 2 } else { 0 }
    }
}
