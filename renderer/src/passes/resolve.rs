//! Turns a colour target of another size or format into the picture. Only looking at a frame pays for this.

use ash::vk;
use zlab_shaders::Shader;

use crate::error::Result;
use crate::gpu::{Load, RasterState, Recorder};
use crate::targets::Targets;

pub(crate) fn resolve(recorder: &mut Recorder, targets: &Targets) -> Result<()> {
    if !targets.needs_resolve() {
        return Ok(());
    }
    let is_rooted = targets.color.format() == vk::Format::R5G6B5_UNORM_PACK16;
    let pass = recorder.pass("resolve").read_image("drawn", &targets.color);
    let mut raster = pass.draw(Some((&targets.shown, Load::Discard)), None)?;
    raster.fill(RasterState::full_screen(Shader::new("resolve.frag").with("ROOTED", is_rooted)))
}
