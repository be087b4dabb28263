//! Pictures that are made from a finished frame: the composed views, and a checkerboard with its gaps filled.

use zlab_shaders::Shader;
use zlab_shaders::constants::{CHECKERBOARD, SQRT_ENCODED, VIEW};

use crate::error::Result;
use crate::gpu::{Image, Load, RasterState, Recorder};
use crate::passes::inputs::DeviceView;
use crate::passes::occlusion::depth_pyramid::{self, Depths};
use crate::settings::{Display, Plan};
use crate::stage::Stage;
use crate::targets::Targets;

/// Makes the picture from the other targets. `reference` is what `naive` draws, for the view of the difference.
pub(crate) fn compose(
    recorder: &mut Recorder,
    plan: &Plan,
    view: &DeviceView,
    targets: &Targets,
    reference: Option<&Image>,
) -> Result<()> {
    let settings = &plan.settings;
    let level = settings.pyramid_level.0;
    let pyramid = matches!(settings.view, Display::Pyramid | Display::TileRange)
        .then(|| {
            depth_pyramid::build_up_to(
                recorder,
                plan,
                view,
                Depths::Drawn(&targets.depth),
                Stage::drawing("view"),
                level,
            )
        })
        .transpose()?;

    let is_view = settings.view.is_composed();
    let shader = Shader::new(if is_view { "view.frag" } else { "fill_gaps.frag" })
        .with(CHECKERBOARD, settings.checkerboard as u32)
        .with(VIEW, settings.view as u32)
        .with(SQRT_ENCODED, plan.is_sqrt_encoded());
    let pass = recorder
        .pass(Stage::drawing(if is_view { "view" } else { "fill gaps" }))
        .read("view", &view.buffer)
        .read_image("drawn", &targets.color)
        .read_image("depth", &targets.depth)
        .read_optional("pyramid", pyramid.as_ref().map(|pyramid| &pyramid.buffer))
        .push([view.cpu.plane.to_bits(), level]);
    let pass = reference.into_iter().fold(pass, |pass, image| pass.read_image("reference", image));
    pass.draw(Some((&targets.shown, Load::Discard)), None)?.fill(RasterState::full_screen(shader))
}
