//! The sky, wherever nothing opaque was drawn.

use ash::vk;
use zlab_shaders::Shader;

use super::{Frame, Output};
use crate::error::Result;
use crate::gpu::{Blend, DepthTest, Faces, RasterState};

pub(crate) fn draw(frame: &mut Frame) -> Result<()> {
    if !matches!(frame.output, Output::Color) {
        return Ok(());
    }
    let ((color, color_load), (depth, depth_load)) = (frame.color.next_use(), frame.depth.next_use());
    let mut raster = frame.pass("sky").draw(Some((&color, color_load)), (&depth, depth_load))?;
    let state = RasterState {
        shaders: vec![Shader::new("sky.vert"), Shader::new("sky.frag")],
        streams: Vec::new(),
        topology: vk::PrimitiveTopology::TRIANGLE_LIST,
        depth_test: DepthTest::Nearer,
        writes_depth: false,
        blend: Blend::Replace,
    };
    let program = raster.program(state, &[], &[])?;
    raster.bind(&program, Faces { both_sides: true, ..Faces::default() });
    raster.draw(3, 0);
    Ok(())
}
