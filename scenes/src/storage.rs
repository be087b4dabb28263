//! The memory that a texture takes in the form in which it ships.

use glam::UVec2;

/// How a texture is stored on a device, going by the file that it came from. zlab itself draws from decoded texels.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Storage {
    /// The format's name, such as "BC7", "UASTC" or "PNG".
    pub format: String,
    /// The width and height of a block, in texels.
    pub block: UVec2,
    /// The bytes of one block.
    pub block_bytes: u32,
    /// The mip levels that the file has, or `None` if a whole chain is made when it is loaded.
    pub levels: Option<u32>,
}

impl Storage {
    /// The storage of a format that a device cannot sample, such as PNG: four bytes a texel, with every mip level.
    pub fn decoded(format: impl Into<String>) -> Self {
        Self { format: format.into(), block: UVec2::ONE, block_bytes: 4, levels: None }
    }

    /// The bytes of an image of `size` texels from mip level `first` on.
    pub fn bytes(&self, size: UVec2, first: u32) -> u64 {
        let chain = size.max_element().max(1).ilog2() + 1;
        let level_bytes = |level: u32| {
            let texels = (size >> level).max(UVec2::ONE);
            let blocks =
                u64::from(texels.x.div_ceil(self.block.x)) * u64::from(texels.y.div_ceil(self.block.y));
            blocks * u64::from(self.block_bytes)
        };
        let levels = self.levels.unwrap_or(chain);
        // An image that was made smaller would still have a level, even if the file has no such level now.
        (first.min(chain - 1)..levels.max(first + 1).min(chain)).map(level_bytes).sum()
    }

    /// The mean bytes of one texel.
    pub fn bytes_per_texel(&self) -> f64 {
        f64::from(self.block_bytes) / f64::from(self.block.element_product())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bytes_count_whole_blocks_of_the_levels_that_ship() {
        let size = UVec2::new(8, 4);
        assert_eq!(Storage::decoded("PNG").bytes(size, 0), 4 * (32 + 8 + 2 + 1));
        let bc1 = |levels| Storage { format: "BC1".into(), block: UVec2::splat(4), block_bytes: 8, levels };
        assert_eq!(
            [bc1(Some(1)).bytes(size, 0), bc1(Some(4)).bytes(size, 0), bc1(Some(1)).bytes(size, 1)],
            [16, 40, 8]
        );
    }
}
