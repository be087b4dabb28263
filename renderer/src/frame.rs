//! One frame, from top to bottom.

use crate::error::Result;
use crate::passes::cull::{self, Phase};
use crate::passes::surfaces::{self, Paint};
use crate::passes::{Frame, pyramid, queries, select, sky};
use crate::settings::{Occlusion, QueryResults};

pub(crate) fn record(frame: &mut Frame) -> Result<()> {
    let settings = frame.settings;
    let selection = &select::select(frame)?;

    let first_paint = if settings.prepass { Paint::Depth } else { Paint::Shade };
    let phases: &[Phase] = match settings.occlusion {
        Occlusion::Off | Occlusion::Oracle => &[Phase::All],
        Occlusion::Queries if settings.query_results == QueryResults::LastFrame => &[Phase::Stale],
        Occlusion::Queries | Occlusion::Pyramid => &[Phase::Early, Phase::Late],
    };

    // Draw what was visible last frame, test everything against that depth, and draw what is new.
    let mut lists = Vec::new();
    for &phase in phases {
        let list = cull::cull(frame, selection, phase)?;
        surfaces::draw(frame, selection, &list, first_paint)?;
        lists.push(list);
        match (phase, settings.occlusion) {
            (Phase::Early | Phase::Stale, Occlusion::Queries) => queries::test(frame, selection)?,
            (Phase::Early, Occlusion::Pyramid) => pyramid::test(frame, selection)?,
            _ => {}
        }
    }

    if settings.prepass {
        for list in &lists {
            surfaces::draw(frame, selection, list, Paint::ShadeAtDepth)?;
        }
    }
    sky::draw(frame)?;
    // Blended surfaces never occlude, so they are all in the last list.
    surfaces::draw(frame, selection, &lists[phases.len() - 1], Paint::Blend)
}
