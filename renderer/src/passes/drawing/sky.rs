//! The sky: last, wherever nothing opaque was drawn, or first, everywhere.

use zlab_shaders::Shader;
use zlab_shaders::constants::{PLAIN, SQRT_ENCODED};

use crate::error::Result;
use crate::gpu::{DepthTest, RasterState, Recorder};
use crate::passes::attachments::{Attachments, Output};
use crate::passes::inputs::DeviceView;
use crate::settings::{Display, Plan, Sky};
use crate::stage::Stage;

/// Draws the sky if the plan has it at this `place` in the frame, and the frame makes colours.
pub(crate) fn draw(
    recorder: &mut Recorder,
    plan: &Plan,
    view: &DeviceView,
    attachments: &mut Attachments,
    place: Sky,
) -> Result<()> {
    let settings = &plan.settings;
    if settings.sky != place || !matches!(attachments.output, Output::Color) {
        return Ok(());
    }
    let shader = Shader::new("sky.frag")
        .with(SQRT_ENCODED, plan.is_sqrt_encoded())
        .with(PLAIN, settings.view != Display::Shaded && !settings.view.is_composed());
    let depth_test = if place == Sky::Last { DepthTest::Nearer } else { DepthTest::Off };
    let mut raster = attachments.draw(recorder.pass(Stage::drawing("sky")).read("view", &view.buffer))?;
    raster.rasterize(settings.rasterizer);
    raster.fill(RasterState { depth_test, ..RasterState::full_screen(shader) })
}
