//! Builds the depth pyramid of Hi-Z occlusion culling, or HZB. `pyramid.glsl` has its layout.

use zlab_shaders::Shader;
use zlab_shaders::constants::{CHECKERBOARD, FLAT_GRID, FROM_CPU, KEEPS_PIXELS, MAX_TESTED_PIXELS};
use zlab_shaders::shared::LOWER_PYRAMID_LEVELS;

use crate::error::Result;
use crate::gpu::{Buffer, Image, Recorder};
use crate::passes::inputs::DeviceView;
use crate::pyramid_layout::PyramidLayout;
use crate::settings::{DepthTiles, Plan};
use crate::stage::Stage;

pub(crate) struct DepthPyramid {
    pub buffer: Buffer,
}

/// What a pyramid's base is made from.
#[derive(Clone, Copy)]
pub(crate) enum Depths<'a> {
    /// The depth drawn so far.
    Drawn(&'a Image),
    /// The farthest depth in each tile, from the CPU's occluders.
    Tiles(&'a Buffer),
}

/// Builds as many levels as the plan's tests read.
pub(crate) fn build(
    recorder: &mut Recorder,
    plan: &Plan,
    view: &DeviceView,
    depths: Depths,
) -> Result<DepthPyramid> {
    let top_level = match plan.settings.depth_tiles {
        DepthTiles::Grid => 0,
        DepthTiles::Pyramid => PyramidLayout(view.cpu.size).top_level(),
    };
    build_up_to(recorder, plan, view, depths, Stage::culling("pyramid build"), top_level)
}

pub(crate) fn build_up_to(
    recorder: &mut Recorder,
    plan: &Plan,
    view: &DeviceView,
    depths: Depths,
    stage: Stage,
    top_level: u32,
) -> Result<DepthPyramid> {
    let layout = PyramidLayout(view.cpu.size);
    let keeps_pixels = plan.settings.pixel_test.0 > 0;
    let buffer = recorder.scratch::<u32>(layout.words(keeps_pixels))?;

    let shader = |file| {
        Shader::new(file)
            .with(FROM_CPU, matches!(depths, Depths::Tiles(_)))
            .with(KEEPS_PIXELS, keeps_pixels)
            .with(CHECKERBOARD, plan.settings.checkerboard as u32)
    };
    let is_cooperative = recorder.gpu().info().tuning.has_cooperative_kernels();
    let base = recorder.pass(stage).read("view", &view.buffer).write("pyramid", &buffer);
    let base = match depths {
        Depths::Drawn(depth) => base.read_image("depth", depth),
        Depths::Tiles(farthest) => base.read("occluder_depths", farthest),
    };
    if is_cooperative {
        let groups = layout.tiles(LOWER_PYRAMID_LEVELS - 1) as u32;
        base.push(top_level).dispatch_groups(&shader("pyramid_lower.comp"), groups)?;
        let upper = recorder.pass(stage).read("view", &view.buffer).write("pyramid", &buffer).push(top_level);
        upper.dispatch_groups(&shader("pyramid_upper.comp"), (top_level >= LOWER_PYRAMID_LEVELS).into())?;
    } else {
        base.dispatch(&shader("pyramid_tiles.comp"), layout.tiles(0))?;
        for level in 1..=top_level {
            let pass = recorder.pass(stage).read("view", &view.buffer).write("pyramid", &buffer).push(level);
            pass.dispatch(&shader("pyramid_reduce.comp"), layout.tiles(level))?;
        }
    }
    Ok(DepthPyramid { buffer })
}

/// Sets the constants of a shader that includes `occlusion.glsl`.
pub(crate) fn testing(shader: Shader, plan: &Plan) -> Shader {
    shader
        .with(FLAT_GRID, plan.settings.depth_tiles == DepthTiles::Grid)
        .with(MAX_TESTED_PIXELS, plan.settings.pixel_test.0)
}
