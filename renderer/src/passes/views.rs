//! Pictures that are made from a finished frame: the composed views, and a checkerboard with its gaps filled.

use zlab_shaders::Shader;

use super::{Frame, pyramid};
use crate::error::Result;
use crate::gpu::{Image, Load, RasterState};
use crate::settings::{ColorFormat, Display};

/// `reference` is the picture that `naive` draws, for the view of the difference.
pub(crate) fn compose(frame: &mut Frame, shown: &Image, reference: Option<&Image>) -> Result<()> {
    let (settings, top) = (frame.settings, pyramid::base_side(frame.view.size).ilog2());
    let level = settings.pyramid_level.0.min(top);
    let shows_tiles = matches!(settings.view, Display::Pyramid | Display::TileRange);
    let pyramid = shows_tiles.then(|| pyramid::build(frame, "view", level, None)).transpose()?;

    let (color, depth, plane) = (frame.color.image.clone(), frame.depth.image.clone(), frame.view.plane);
    let (stage, file) =
        if settings.view.is_composed() { ("view", "view.frag") } else { ("fill gaps", "fill_gaps.frag") };
    let pass = frame.pass(stage).read_image("drawn", &color).read_image("depth", &depth);
    let pass = reference.into_iter().fold(pass, |pass, image| pass.read_image("reference", image));
    let pass = pass.read_optional("pyramid", pyramid.as_ref()).push([plane.to_bits(), level]);
    let shader = Shader::new(file)
        .with("CHECKER", settings.checkerboard as u32)
        .with("VIEW", settings.view as u32)
        .with("ROOTED", settings.color_format == ColorFormat::Sixteen);
    pass.draw(Some((shown, Load::Discard)), None)?.fill(RasterState::full_screen(shader))
}
