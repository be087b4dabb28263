//! One frame, from top to bottom.

use std::rc::Rc;

use crate::cascades::{self, Cascade};
use crate::error::Result;
use crate::gpu::{Buffer, Image};
use crate::passes::animation;
use crate::passes::attachments::{Attachments, Output};
use crate::passes::commands::Commands;
use crate::passes::cull_reasons::CullReasons;
use crate::passes::culling::{DrawList, Test, cull};
use crate::passes::device_selection::DeviceSelection;
use crate::passes::drawing::{PassKind, compose::compose, removed, sky};
use crate::passes::inputs::{DeviceView, Inputs, Shadows};
use crate::passes::occlusion::depth_pyramid::{self, Depths};
use crate::passes::occlusion::{pyramid_test, software};
use crate::passes::selection::{OracleVisibility, in_draw_order, in_frustum, in_occluder_batches};
use crate::passes::shadows::receivers::{self, Seen};
use crate::passes::shadows::{self, CascadeDraws, ShadowMaps};
use crate::passes::stateful::Passes;
use crate::scene::Posed;
use crate::settings::{Occlusion, QueryResults, ShadowCulling, Sky};
use crate::targets::Targets;
use crate::view::{Frustum, View};

/// What a frame draws, and what it makes of that.
pub(crate) struct Request<'a> {
    pub output: Output,
    pub oracle: Option<&'a Rc<OracleVisibility>>,
    /// An earlier frame's draws, to make again with no culling.
    pub frozen: Option<Draws>,
    /// Why that frame culled the rest, if that is to be shown too.
    pub removed: Option<&'a CullReasons>,
    /// Whether the frame is to be looked at, and not only counted.
    pub is_picture: bool,
    /// The picture that `naive` draws, for the view of the difference.
    pub reference: Option<&'a Image>,
    /// They are there if the plan has shadows.
    pub shadow_maps: Option<&'a mut ShadowMaps>,
}

/// What culling chose in one frame. Clones share it.
#[derive(Clone)]
pub(crate) struct Draws {
    pub view: View,
    pub lists: Rc<[DrawList]>,
    pub cascades: Rc<[CascadeDraws]>,
}

/// Records the frame, and returns its draws.
pub(crate) fn record(
    commands: &mut Commands,
    inputs: Inputs,
    view: &DeviceView,
    targets: &Targets,
    passes: &mut Passes,
    mut request: Request,
) -> Result<Draws> {
    let plan = inputs.plan;
    let posed = Posed::at(inputs.scene, inputs.geometry, view.cpu.camera.moment);
    let inputs = Inputs { posed: posed.as_ref(), ..inputs };
    let frusta = request.frozen.is_none().then(|| frusta_of_all_views(inputs, &view.cpu)).flatten();
    let may_be_drawn = |bounds| frusta.iter().all(|frusta| frusta.iter().any(|it| it.may_see(bounds)));
    let skinning = animation::pose(commands, inputs, may_be_drawn)?;
    let inputs = Inputs { skinning: skinning.as_ref(), ..inputs };

    let attachments = &mut Attachments::new(targets, plan, request.output);
    sky::draw(commands.recorder, plan, view, attachments, Sky::First)?;
    let opaque = |commands: &mut Commands,
                  attachments: &mut Attachments,
                  passes: &mut Passes,
                  shadows: Option<&Shadows>| {
        let inputs = Inputs { shadows, ..inputs };
        match &request.frozen {
            Some(frozen) => {
                draw_again(commands, inputs, view, attachments, passes, &frozen.lists, PassKind::first(plan))
                    .map(|()| frozen.lists.clone())
            }
            None => {
                cull_and_draw(commands, inputs, view, attachments, passes, request.oracle, None).map(Rc::from)
            }
        }
    };

    // Shadows come just before the first pass that shades, so that they can use a prepass's depth.
    let prepass: Option<Rc<[DrawList]>> =
        plan.settings.prepass.then(|| opaque(commands, attachments, passes, None)).transpose()?;
    let seen = prepass.as_ref().map(|lists| Seen {
        depth: &targets.depth,
        last_list: &lists[lists.len() - 1],
        history: &passes.history,
    });
    let cast = |maps| cast_shadows(commands, inputs, view, attachments, maps, seen, request.frozen.as_ref());
    let (shadows, cascades) = request.shadow_maps.take().map(cast).transpose()?.unzip();
    let inputs = Inputs { shadows: shadows.as_ref(), ..inputs };
    let lists = match prepass {
        Some(lists) => {
            draw_again(commands, inputs, view, attachments, passes, &lists, PassKind::ColorAfterPrepass)
                .map(|()| lists)?
        }
        None => opaque(commands, attachments, passes, shadows.as_ref())?,
    };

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
    Ok(Draws { view: view.cpu, lists, cascades: cascades.unwrap_or_default() })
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
    receivers: Option<&Buffer>,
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
            Occlusion::Pyramid if let Some(tiles) = receivers => {
                let pyramid = depth_pyramid::build(commands.recorder, plan, view, Depths::Tiles(tiles))?;
                pyramid_test::run(commands, inputs, view, candidates, &pyramid, history)?;
                draw(commands, attachments, Test::Visible(&pyramid))?;
            }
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

fn draw_again(
    commands: &mut Commands,
    inputs: Inputs,
    view: &DeviceView,
    attachments: &mut Attachments,
    passes: &mut Passes,
    lists: &[DrawList],
    kind: PassKind,
) -> Result<()> {
    lists.iter().try_for_each(|list| passes.surfaces.draw(commands, inputs, view, attachments, list, kind))
}

/// Draws the shadow maps. Each cascade is culled as a view of its own, or drawn as it was `frozen`.
fn cast_shadows(
    commands: &mut Commands,
    inputs: Inputs,
    view: &DeviceView,
    attachments: &Attachments,
    ShadowMaps { maps, layers, passes }: &mut ShadowMaps,
    seen: Option<Seen>,
    frozen: Option<&Draws>,
) -> Result<(Shadows, Rc<[CascadeDraws]>)> {
    let Inputs { plan, scene, .. } = inputs;
    let cascades: Vec<Cascade> = match frozen {
        Some(frozen) => frozen.cascades.iter().map(|it| it.cascade).collect(),
        None => shadows::place(commands, inputs, view, seen.map(|seen| seen.depth))?,
    };
    let placed_for = frozen.map_or(&view.cpu, |frozen| &frozen.view);
    let placed = commands.recorder.upload(&[cascades::for_device(
        &cascades,
        &placed_for.camera,
        view.cpu.camera.eye,
    )])?;
    let shadows = Shadows { cascades: placed.clone(), maps: maps.clone(), layers: layers.clone() };
    let targets = passes.iter_mut().zip(layers.iter().map(|layer| attachments.with_depth(layer)));

    if let Some(frozen) = frozen {
        for ((passes, mut attachments), CascadeDraws { view, plan, lists, .. }) in
            targets.zip(&*frozen.cascades)
        {
            let inputs = Inputs { plan, ..inputs };
            commands.in_cascade(plan, |commands| {
                draw_again(commands, inputs, view, &mut attachments, passes, lists, PassKind::DepthOnly)
            })?;
        }
        return Ok((shadows, frozen.cascades.clone()));
    }

    let seen = seen.filter(|_| plan.settings.shadow_culling == ShadowCulling::Receivers);
    let receivers =
        seen.map(|seen| receivers::find(commands, inputs, view, seen, &cascades, &placed)).transpose()?;
    let mut draws = Vec::new();
    for (number, ((passes, mut attachments), cascade)) in targets.zip(cascades).enumerate() {
        let mut plan = plan.cascade.as_deref().unwrap_or(plan).clone();
        let stamp = passes.next_frame(scene, &mut plan, &cascade.view, false);
        let inputs = Inputs { plan: &plan, ..inputs };
        let view = DeviceView::upload(commands.recorder, inputs, cascade.view, stamp)?;
        let receivers = receivers.as_ref().map(|depths| &depths[number]);
        let lists = commands.in_cascade(&plan, |commands| {
            cull_and_draw(commands, inputs, &view, &mut attachments, passes, None, receivers)
        })?;
        draws.push(CascadeDraws { cascade, view, plan, lists });
    }
    Ok((shadows, draws.into()))
}

/// The frusta outside which nothing is drawn, if all are known before any drawing.
fn frusta_of_all_views(inputs: Inputs, view: &View) -> Option<Vec<Frustum>> {
    let settings = &inputs.plan.settings;
    let mut frusta = vec![settings.frustum.then(|| view.frustum())?];
    if let Some(cascade) = &inputs.plan.cascade {
        let is_known = cascade.settings.frustum && !settings.shadow_fit;
        frusta.extend(is_known.then(|| shadows::stable(inputs, view))?.iter().map(|it| it.view.frustum()));
    }
    Some(frusta)
}
