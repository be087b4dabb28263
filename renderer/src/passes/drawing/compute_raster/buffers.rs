//! The compute rasteriser's queues, targets and bins.

use glam::UVec2;
use zlab_shaders::shared::{
    BLOCK_SIZE, Corner, DispatchSize, GROUP_SIZE, MAX_CORNERS, MAX_GROUPS_IN_ROW, TILE_BLOCKS, TOP_WORDS,
};

use crate::error::{Error, Result};
use crate::gpu::{Buffer, Gpu, Memory, Recorder};

/// What the geometry stage hands to the later ones, for each triangle of a chunk.
pub(in crate::passes::drawing) struct Queues {
    /// The most triangles in a chunk.
    pub budget: u32,
    pub corners: Buffer,
    /// How many corners clipping left it, and which way it faces.
    pub polygons: Buffer,
    /// The first and last blocks of its bounds.
    pub boxes: Buffer,
}

impl Queues {
    pub fn new(gpu: &Gpu, budget: u32) -> Result<Self> {
        let triangles = budget as usize;
        Ok(Self {
            budget,
            corners: Buffer::new::<Corner>(gpu, triangles * MAX_CORNERS as usize, Memory::Device)?,
            polygons: Buffer::new::<u32>(gpu, triangles, Memory::Device)?,
            boxes: Buffer::new::<[u32; 2]>(gpu, triangles, Memory::Device)?,
        })
    }
}

/// The targets are buffers, since no device need store to a depth or an sRGB image. `blocks.glsl` and
/// `bins.glsl` have the layouts.
pub(in crate::passes::drawing) struct FrameBuffer {
    pub depths: Buffer,
    pub colors: Buffer,
    pub bins: Buffer,
    /// The words at the start of `bins` that each chunk clears: the two levels above the triangles' bits.
    pub summary_words: usize,
    /// The tiles that a chunk touches, with a bit for each.
    pub touched: Buffer,
    /// The same tiles as a list, and the dispatch that covers it.
    pub tiles: Buffer,
    pub tile_dispatch: Buffer,
}

impl FrameBuffer {
    pub fn cleared(recorder: &mut Recorder, size: UVec2, budget: u32) -> Result<Self> {
        let blocks = (size + BLOCK_SIZE - 1) / BLOCK_SIZE;
        let tiles = (blocks + TILE_BLOCKS - 1) / TILE_BLOCKS;
        if (tiles * TILE_BLOCKS).element_product() > MAX_GROUPS_IN_ROW * GROUP_SIZE {
            return Err(Error::Refused("raster=compute takes pictures of up to 67 million pixels".into()));
        }
        let pixels = (blocks * BLOCK_SIZE).element_product() as usize;
        let strips = blocks.element_sum() as usize;
        // Each word of the top level stands for 32 words of the next.
        let summary_words = strips * (1 + 32) * TOP_WORDS as usize;
        let frame_buffer = Self {
            depths: recorder.scratch::<f32>(pixels)?,
            colors: recorder.scratch::<[u16; 4]>(pixels)?,
            bins: recorder.scratch::<u32>(summary_words + strips * budget.div_ceil(32) as usize)?,
            summary_words,
            touched: recorder.scratch::<u32>((tiles.x.div_ceil(32) * tiles.y) as usize)?,
            tiles: recorder.scratch::<u32>(tiles.element_product() as usize)?,
            tile_dispatch: recorder.scratch::<DispatchSize>(1)?,
        };
        recorder.zero(&frame_buffer.depths)?;
        recorder.zero(&frame_buffer.colors)?;
        Ok(frame_buffer)
    }
}
