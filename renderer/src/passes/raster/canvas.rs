//! The compute rasteriser's targets and bins. They are buffers, since no device need store to a depth or an
//! sRGB image.

use zlab_shaders::Shader;
use zlab_shaders::shared::{BLOCK_SIZE, GROUP_SIZE, MAX_GROUPS_IN_ROW, TILE_BLOCKS, TOP_WORDS, Work};

use crate::error::{Error, Result};
use crate::gpu::{Blend, Buffer, RasterState};
use crate::passes::{Frame, Output};
use crate::settings::ColorFormat;

const OUTPUT: &str = "raster output";

/// See `blocks.glsl` and `bins.glsl` for the layouts.
#[derive(Clone)]
pub(crate) struct Canvas {
    pub(super) depths: Buffer,
    pub(super) colors: Buffer,
    pub(super) bins: Buffer,
    /// At the start of `bins`: the two levels that each turn clears.
    pub(super) summary_words: usize,
    /// The tiles that a turn touches: as a map, as a list, and as a dispatch.
    pub(super) touched: Buffer,
    pub(super) tiles: Buffer,
    pub(super) tile_work: Buffer,
}

impl Canvas {
    /// The frame's own, cleared when it is first asked for.
    pub(super) fn of(frame: &mut Frame, budget: u32) -> Result<Self> {
        if let Some(canvas) = &frame.canvas {
            return Ok(canvas.clone());
        }
        let (blocks, recorder) = ((frame.view.size + BLOCK_SIZE - 1) / BLOCK_SIZE, &mut *frame.recorder);
        let tiles = (blocks + TILE_BLOCKS - 1) / TILE_BLOCKS;
        if (tiles * TILE_BLOCKS).element_product() > MAX_GROUPS_IN_ROW * GROUP_SIZE {
            return Err(Error::Refused("raster=compute takes pictures of up to 67 million pixels".into()));
        }
        let (pixels, strips) =
            ((blocks * BLOCK_SIZE).element_product() as usize, blocks.element_sum() as usize);
        let summary_words = strips * 33 * TOP_WORDS as usize;
        let canvas = Self {
            depths: recorder.scratch::<f32>(pixels)?,
            colors: recorder.scratch::<[u16; 4]>(pixels)?,
            bins: recorder.scratch::<u32>(summary_words + strips * budget.div_ceil(32) as usize)?,
            summary_words,
            touched: recorder.scratch::<u32>((tiles.x.div_ceil(32) * tiles.y) as usize)?,
            tiles: recorder.scratch::<u32>(tiles.element_product() as usize)?,
            tile_work: recorder.scratch::<Work>(1)?,
        };
        recorder.zero(&canvas.depths)?;
        recorder.zero(&canvas.colors)?;
        Ok(frame.canvas.insert(canvas).clone())
    }

    /// Copies the depth drawn so far to the frame's target, for the occlusion tests and the sky.
    pub(super) fn share_depth(&self, frame: &mut Frame) -> Result<()> {
        let (depth, _) = frame.depth.next_use();
        frame.recorder.enter(OUTPUT)?;
        frame.recorder.write_image(&self.depths, depth.size().x.next_multiple_of(BLOCK_SIZE), &depth)
    }
}

/// Lays all that the compute rasteriser drew, if anything, over the sky.
pub(crate) fn show(frame: &mut Frame) -> Result<()> {
    let Some(canvas) = frame.canvas.take() else { return Ok(()) };
    let counts = matches!(frame.output, Output::Census { .. });
    let shader = Shader::new("raster_show.frag")
        .with("COUNTS", counts)
        .with("ROOTED", frame.settings.color_format == ColorFormat::Sixteen);
    let (color, load) = frame.color.next_use();
    let mut raster = frame.pass(OUTPUT).read("colors", &canvas.colors).draw(Some((&color, load)), None)?;
    let blend = if counts { Blend::Replace } else { Blend::Over };
    raster.fill(RasterState { blend, ..RasterState::full_screen(shader) })
}
