//! One frame, from top to bottom.

use crate::error::Result;
use crate::measure::Fates;
use crate::passes::cull::{self, DrawList, Phase};
use crate::passes::select::{self, Selection};
use crate::passes::surfaces::{self, Paint};
use crate::passes::{Frame, pyramid, queries, raster, removed, sky, software};
use crate::settings::{Occlusion, QueryResults, Sky};

/// What a frame chose to draw.
pub(crate) struct Plan {
    pub selection: Selection,
    pub lists: Vec<DrawList>,
}

pub(crate) fn record(frame: &mut Frame) -> Result<Plan> {
    let settings = frame.settings;
    let selection = select::select(frame)?;
    let phases: &[Phase] = match settings.occlusion {
        Occlusion::Off | Occlusion::Oracle => &[Phase::All],
        Occlusion::Software => software::test(frame, &selection).map(|()| &[Phase::Tested])?,
        Occlusion::Queries if settings.query_results == QueryResults::LastFrame => &[Phase::Stale],
        Occlusion::Queries | Occlusion::Pyramid => &[Phase::Early, Phase::Late],
    };
    sky::draw(frame, Sky::First)?;

    // Draw what was visible last frame, test everything against that depth, and draw what is new.
    let mut lists = Vec::new();
    for &phase in phases {
        let list = cull::cull(frame, &selection, phase)?;
        surfaces::draw(frame, &selection, &list, Paint::first(settings))?;
        lists.push(list);
        match (phase, settings.occlusion) {
            (Phase::Early | Phase::Stale, Occlusion::Queries) => queries::test(frame, &selection)?,
            (Phase::Early, Occlusion::Pyramid) => pyramid::test(frame, &selection, None)?,
            _ => {}
        }
    }

    let plan = Plan { selection, lists };
    finish(frame, &plan)?;
    Ok(plan)
}

/// The same frame with no culling: it draws what an earlier one chose, and with `fates` what it did not.
pub(crate) fn replay(frame: &mut Frame, plan: &Plan, fates: Option<&Fates>) -> Result<()> {
    sky::draw(frame, Sky::First)?;
    for list in &plan.lists {
        surfaces::draw(frame, &plan.selection, list, Paint::first(frame.settings))?;
    }
    finish(frame, plan)?;
    fates.map_or(Ok(()), |fates| removed::draw(frame, &plan.selection, fates))
}

fn finish(frame: &mut Frame, Plan { selection, lists }: &Plan) -> Result<()> {
    if frame.settings.prepass {
        for list in lists {
            surfaces::draw(frame, selection, list, Paint::ShadeAtDepth)?;
        }
    }
    sky::draw(frame, Sky::Last)?;
    // Blended surfaces never occlude, so they are all in the last list.
    surfaces::draw(frame, selection, &lists[lists.len() - 1], Paint::Blend)?;
    raster::show(frame)
}
