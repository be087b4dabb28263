//! One phase of culling on the device: objects, then their clusters, then their triangles or patches.
//!
//! Each level counts what survives, and a prefix sum of the counts both compacts the survivors in order and
//! sizes the next level's dispatch. `phase.glsl` has the rule that the levels share.

mod clusters;
mod draw_list;
mod draws;
mod level;
mod objects;
mod survivors;
mod test;
mod triangles;

use std::rc::Rc;

pub(crate) use draw_list::{DrawList, Draws, Part};
pub(crate) use survivors::SurvivorQueues;
pub(crate) use test::{Phase, Test};

use self::draws::Items;
use self::level::{Level, Lists};
use super::commands::Commands;
use super::inputs::{DeviceView, Inputs};
use super::selection::Candidates;
use super::visibility::VisibilityHistory;
use crate::error::Result;

/// Turns the candidates that pass `test` into draws, in the same order.
pub(crate) fn cull(
    commands: &mut Commands,
    inputs: Inputs,
    view: &DeviceView,
    candidates: &Rc<Candidates>,
    test: Test,
    history: &VisibilityHistory,
) -> Result<DrawList> {
    let level = Level { lists: Lists { inputs, view: &view.buffer, candidates }, test, history };
    let parts = match inputs.plan.culls_on_device {
        true => commands.on_culling_queue(|commands| cull_on_device(commands, level))?,
        false => vec![Part::unfiltered(draws::of_all(commands.recorder, level.lists)?)],
    };
    Ok(DrawList { phase: test.phase(), candidates: candidates.clone(), parts })
}

fn cull_on_device(commands: &mut Commands, level: Level) -> Result<Vec<Part>> {
    let plan = level.lists.inputs.plan;
    let stage = level.test.phase().stage(["cull", "early cull", "late cull"]);
    let offsets = objects::cull(commands, level, stage)?;
    if level.lists.candidates.is_by_prototype {
        return Ok(vec![Part::unfiltered(draws::emit_instanced(commands, level.lists, stage, &offsets)?)]);
    }
    if plan.cluster_size.is_none() {
        let items = Items { offsets: &offsets, clusters: None, drawn: &offsets.candidates, bucket: None };
        return Ok(vec![Part::unfiltered(draws::emit(commands, level.lists, stage, items)?)]);
    }

    let clusters = clusters::cull(commands, level, offsets)?;
    let Some(filter) = plan.triangle_filter else {
        let items = Items {
            offsets: &clusters.offsets,
            clusters: Some(&clusters),
            drawn: &clusters.drawn,
            bucket: None,
        };
        return Ok(vec![Part::unfiltered(draws::emit(commands, level.lists, clusters.stage, items)?)]);
    };

    triangles::cull(commands, level, filter, &clusters)
}
