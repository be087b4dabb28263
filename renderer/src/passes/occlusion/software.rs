//! Software occlusion: a depth pyramid from occluders that the CPU draws. It needs no earlier frame and no prepass.

use zlab_shaders::shared::Candidate;

use super::depth_pyramid::{self, DepthPyramid, Depths};
use crate::error::Result;
use crate::passes::commands::Commands;
use crate::passes::inputs::{DeviceView, Inputs};
use crate::passes::selection::Candidates;
use crate::stage::Stage;
use crate::tiler::occluders::Occluder;

/// Draws the best occluders among the candidates, and builds the pyramid from their depth.
pub(crate) fn draw_occluders(
    commands: &mut Commands,
    inputs: Inputs,
    view: &DeviceView,
    candidates: &Candidates,
) -> Result<DepthPyramid> {
    let Inputs { plan, scene, geometry, .. } = inputs;
    commands.recorder.enter(Stage::culling("occluders"))?;
    let is_first_of_object =
        |it: &&Candidate| it.first_cluster == 0 && geometry.meshes[it.mesh as usize].earlier_triangles == 0;
    // The CPU has no posed vertices to draw.
    let rigid = candidates.items.iter().filter(is_first_of_object).filter(|it| !inputs.is_deformed(it.mesh));
    let bounded = rigid.map(|it| Occluder {
        object: it.object as usize,
        bounds: inputs.bounds(it.object),
        transform: inputs.transform(it.object),
    });
    let budget = plan.settings.occluder_budget.0 as usize;
    let depths = scene.occluders.draw(&scene.source, &view.cpu, view.snap, bounded, budget);
    commands.counters.occluder_triangles = depths.triangles as u64;
    let farthest = commands.recorder.upload(&depths.farthest)?;
    depth_pyramid::build(commands.recorder, plan, view, Depths::Tiles(&farthest))
}
