//! One frame, from top to bottom.

use std::rc::Rc;

use crate::error::Result;
use crate::gpu::Image;
use crate::passes::animation;
use crate::passes::attachments::{Attachments, Output};
use crate::passes::commands::Commands;
use crate::passes::cull_reasons::CullReasons;
use crate::passes::culling::{DrawList, Test, cull};
use crate::passes::device_selection::DeviceSelection;
use crate::passes::drawing::{PassKind, compose::compose, removed, sky};
use crate::passes::inputs::{DeviceView, Inputs};
use crate::passes::occlusion::depth_pyramid::{self, Depths};
use crate::passes::occlusion::{pyramid_test, software};
use crate::passes::selection::{OracleVisibility, in_draw_order, in_frustum, in_occluder_batches};
use crate::passes::stateful::Passes;
use crate::scene::Posed;
use crate::settings::{Occlusion, QueryResults, Sky};
use crate::targets::Targets;

/// What a frame draws, and what it makes of that.
pub(crate) struct Request<'a> {
    pub output: Output,
    pub oracle: Option<&'a Rc<OracleVisibility>>,
    /// An earlier frame's draws, to make again with no culling.
    pub frozen: Option<Rc<[DrawList]>>,
    /// Why that frame culled the rest, if that is to be shown too.
    pub removed: Option<&'a CullReasons>,
    /// Whether the frame is to be looked at, and not only counted.
    pub is_picture: bool,
    /// The picture that `naive` draws, for the view of the difference.
    pub reference: Option<&'a Image>,
}

/// Records the frame, and returns its draws.
pub(crate) fn record(
    commands: &mut Commands,
    inputs: Inputs,
    view: &DeviceView,
    targets: &Targets,
    passes: &mut Passes,
    request: Request,
) -> Result<Rc<[DrawList]>> {
    let plan = inputs.plan;
    let posed = Posed::at(inputs.scene, inputs.geometry, view.cpu.camera.moment);
    let inputs = Inputs { posed: posed.as_ref(), ..inputs };
    // Frozen draws, and what they left out, may lie anywhere.
    let frustum = (plan.settings.frustum && request.frozen.is_none()).then(|| view.cpu.frustum());
    let skinning = animation::pose(commands, inputs, |bounds| frustum.iter().all(|it| it.may_see(bounds)))?;
    let inputs = Inputs { skinning: skinning.as_ref(), ..inputs };

    let attachments = &mut Attachments::new(targets, plan, request.output);
    sky::draw(commands.recorder, plan, view, attachments, Sky::First)?;
    let lists = match &request.frozen {
        Some(lists) => lists.clone(),
        None => cull_and_draw(commands, inputs, view, attachments, passes, request.oracle)?.into(),
    };
    let first_pass = request.frozen.is_some().then(|| PassKind::first(plan));
    for kind in first_pass.into_iter().chain(plan.settings.prepass.then_some(PassKind::ColorAfterPrepass)) {
        lists
            .iter()
            .try_for_each(|list| passes.surfaces.draw(commands, inputs, view, attachments, list, kind))?;
    }
    sky::draw(commands.recorder, plan, view, attachments, Sky::Last)?;
    // Blended surfaces never occlude, so they are all in the last list.
    passes.surfaces.draw(commands, inputs, view, attachments, &lists[lists.len() - 1], PassKind::Blended)?;
    passes.surfaces.finish(commands, inputs, view, attachments)?;
    if let Some(reasons) = request.removed {
        removed::draw(commands.recorder, inputs, view, attachments, &lists[0].candidates, reasons)?;
    }
    if request.is_picture && plan.composes_picture {
        compose(commands.recorder, plan, view, targets, request.reference)?;
    }
    Ok(lists)
}

/// Culls the scene for one view, and draws the opaque survivors: their depth alone, with a prepass.
///
/// In two-phase occlusion culling, the early phase draws what was visible last frame. Everything is then tested
/// against that depth, and the late phase draws what is new.
fn cull_and_draw(
    commands: &mut Commands,
    inputs: Inputs,
    view: &DeviceView,
    attachments: &mut Attachments,
    Passes { history, queries, surfaces, .. }: &mut Passes,
    oracle: Option<&Rc<OracleVisibility>>,
) -> Result<Vec<DrawList>> {
    let plan = inputs.plan;
    let mut lists = Vec::new();
    let instances = in_frustum(&mut commands.counters, inputs, &view.cpu, oracle.map(Rc::as_ref));
    for (occluder_batch, instances) in (0..).zip(in_occluder_batches(inputs, &view.cpu, instances)) {
        let candidates = &in_draw_order(commands.recorder, inputs, &view.cpu, instances, oracle)?;
        let mut draw = |commands: &mut Commands, attachments: &mut Attachments, test: Test| -> Result<()> {
            let select = |groups| DeviceSelection { inputs, groups, view, history, test, occluder_batch };
            let selected = inputs.groups_to_select().map(|it| select(it).run(commands)).transpose()?;
            let is_needed = selected.is_none() || test.can_pass_any(candidates);
            for candidates in selected.iter().chain(is_needed.then_some(candidates)) {
                let list = lists.push_mut(cull(commands, inputs, view, candidates, test, history)?);
                surfaces.draw(commands, inputs, view, attachments, list, PassKind::first(plan))?;
            }
            Ok(())
        };
        match plan.settings.occlusion {
            Occlusion::Off | Occlusion::Oracle => draw(commands, attachments, Test::None)?,
            Occlusion::Pyramid => {
                // After a cut nothing was visible, and the early phase only clears the targets.
                if occluder_batch == 0 {
                    draw(commands, attachments, Test::VisibleLastFrame)?;
                }
                let pyramid =
                    depth_pyramid::build(commands.recorder, plan, view, Depths::Drawn(&attachments.depth))?;
                pyramid_test::run(commands, inputs, view, candidates, &pyramid, history)?;
                draw(commands, attachments, Test::NewlyVisible(Some(&pyramid)))?;
            }
            Occlusion::Software => {
                let pyramid = software::draw_occluders(commands, inputs, view, candidates)?;
                pyramid_test::run(commands, inputs, view, candidates, &pyramid, history)?;
                draw(commands, attachments, Test::Visible(&pyramid))?;
            }
            Occlusion::Queries if plan.settings.query_results == QueryResults::LastFrame => {
                draw(commands, attachments, Test::NotHiddenLastFrame)?;
                queries.test(commands, inputs, view, attachments, candidates, history)?;
            }
            Occlusion::Queries => {
                draw(commands, attachments, Test::VisibleLastFrame)?;
                queries.test(commands, inputs, view, attachments, candidates, history)?;
                draw(commands, attachments, Test::NewlyVisible(None))?;
            }
        }
    }
    Ok(lists)
}
