//! One frame, from top to bottom.

use std::rc::Rc;

use crate::error::Result;
use crate::passes::cull::{self, DrawList, Phase};
use crate::passes::select::{self, Selection};
use crate::passes::surfaces::{self, Paint};
use crate::passes::{Frame, pick, pyramid, queries, raster, removed, sky, software, waves};
use crate::settings::{Occlusion, QueryResults, Sky};
use crate::stats::Fates;

/// What a frame chose to draw, and from what.
pub(crate) struct Plan(Vec<(Rc<Selection>, DrawList)>);

impl Plan {
    /// All of it, unless the frame was drawn in waves.
    pub fn selection(&self) -> &Selection {
        &self.0[0].0
    }
}

pub(crate) fn record(frame: &mut Frame) -> Result<Plan> {
    let (settings, picks) = (frame.settings, pick::pick(frame));
    let waves = if frame.in_waves { waves::divide(frame, picks) } else { vec![picks] };
    let mut plan = Plan(Vec::new());
    for wave in waves {
        let (selection, is_first) = (Rc::new(select::select(frame, wave)?), plan.0.is_empty());
        let phases: &[Phase] = match settings.occlusion {
            Occlusion::Off | Occlusion::Oracle => &[Phase::All],
            Occlusion::Software => software::test(frame, &selection).map(|()| &[Phase::Tested])?,
            Occlusion::Queries if settings.query_results == QueryResults::LastFrame => &[Phase::Stale],
            // The first wave's early phase has cleared the targets, and there is no history to draw.
            Occlusion::Pyramid if !is_first => &[Phase::Late],
            Occlusion::Queries | Occlusion::Pyramid => &[Phase::Early, Phase::Late],
        };
        if is_first {
            sky::draw(frame, Sky::First)?;
        }
        for &phase in phases {
            plan.0.push((selection.clone(), draw_phase(frame, &selection, phase)?));
        }
    }
    finish(frame, &plan)?;
    Ok(plan)
}

/// The early phase draws what was visible last frame. The late one tests everything against that depth, and
/// draws what is new.
fn draw_phase(frame: &mut Frame, selection: &Selection, phase: Phase) -> Result<DrawList> {
    match (phase, frame.settings.occlusion) {
        (Phase::Late, Occlusion::Queries) => queries::test(frame, selection)?,
        (Phase::Late, Occlusion::Pyramid) => pyramid::test(frame, selection, None)?,
        _ => {}
    }
    let list = cull::cull(frame, selection, phase)?;
    surfaces::draw(frame, selection, &list, Paint::first(frame.settings))?;
    if phase == Phase::Stale {
        queries::test(frame, selection)?;
    }
    Ok(list)
}

/// The same frame with no culling: it draws what an earlier one chose, and with `fates` what it did not.
pub(crate) fn replay(frame: &mut Frame, plan: &Plan, fates: Option<&Fates>) -> Result<()> {
    sky::draw(frame, Sky::First)?;
    draw_all(frame, &plan.0, Paint::first(frame.settings))?;
    finish(frame, plan)?;
    fates.map_or(Ok(()), |fates| removed::draw(frame, plan.selection(), fates))
}

fn finish(frame: &mut Frame, Plan(lists): &Plan) -> Result<()> {
    if frame.settings.prepass {
        draw_all(frame, lists, Paint::ShadeAtDepth)?;
    }
    sky::draw(frame, Sky::Last)?;
    // Blended surfaces never occlude, so they are all in the last list.
    draw_all(frame, &lists[lists.len() - 1..], Paint::Blend)?;
    raster::show(frame)
}

fn draw_all(frame: &mut Frame, lists: &[(Rc<Selection>, DrawList)], paint: Paint) -> Result<()> {
    lists.iter().try_for_each(|(selection, list)| surfaces::draw(frame, selection, list, paint))
}
