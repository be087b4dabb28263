//! Turns a colour target of another size or format into the picture. Only looking at a frame pays for this.

use ash::vk;
use zlab_shaders::Shader;
use zlab_shaders::constants::{CHECKERBOARD, SQRT_ENCODED};

use crate::error::Result;
use crate::gpu::{Load, RasterState, Recorder};
use crate::stage::Stage;
use crate::targets::Targets;

pub(crate) fn resolve(recorder: &mut Recorder, targets: &Targets) -> Result<()> {
    if !targets.needs_resolve() {
        return Ok(());
    }
    let shader = Shader::new("resolve.frag")
        .with(SQRT_ENCODED, targets.color.format() == vk::Format::R5G6B5_UNORM_PACK16)
        .with(CHECKERBOARD, 0);
    let pass = recorder.pass(Stage::drawing("resolve")).read_image("drawn", &targets.color);
    pass.draw(Some((&targets.shown, Load::Discard)), None)?.fill(RasterState::full_screen(shader))
}
