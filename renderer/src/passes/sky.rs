//! The sky: last, wherever nothing opaque was drawn, or first, everywhere.

use zlab_shaders::Shader;

use super::{Frame, Output};
use crate::error::Result;
use crate::gpu::{DepthTest, RasterState};
use crate::settings::{ColorFormat, Display, Sky};

/// Does nothing unless `turn` is the sky's.
pub(crate) fn draw(frame: &mut Frame, turn: Sky) -> Result<()> {
    let settings = frame.settings;
    if settings.sky != turn || !matches!(frame.output, Output::Color) {
        return Ok(());
    }
    let ((color, color_load), (depth, depth_load)) = (frame.color.next_use(), frame.depth.next_use());
    let mut raster = frame.pass("sky").draw(Some((&color, color_load)), Some((&depth, depth_load)))?;
    let shader = Shader::new("sky.frag")
        .with("ROOTED", settings.color_format == ColorFormat::Sixteen)
        .with("PLAIN", settings.view != Display::Shaded && !settings.view.is_composed());
    let depth_test = if turn == Sky::Last { DepthTest::Nearer } else { DepthTest::Off };
    raster.rasterize(settings.rasterizer);
    raster.fill(RasterState { depth_test, ..RasterState::full_screen(shader) })
}
