//! Culls the clusters (meshlets) of surviving objects: by frustum, by normal cone for back faces, and by depth.

use zlab_shaders::Shader;
use zlab_shaders::constants::{DIRECTION, FEEDS_TRIANGLES, FILTERS, MERGES};
use zlab_shaders::shared::PlacedCluster;

use super::level::{Expansion, Level, Offsets};
use crate::error::Result;
use crate::gpu::Buffer;
use crate::passes::commands::Commands;
use crate::passes::scan::Scan;
use crate::settings::Order;
use crate::stage::Stage;

pub(super) struct Clusters {
    pub stage: Stage,
    /// Every cluster that was tested, in draw order.
    pub placed: Buffer,
    /// An invocation for each of them.
    pub dispatch_size: Buffer,
    /// For each of them, 1 if it goes on. Unless draws are merged, that is summed, and `offsets` has it too.
    pub kept: Buffer,
    /// The prefix sum of those that begin a draw.
    pub drawn: Buffer,
    pub offsets: Offsets,
}

pub(super) fn cull(commands: &mut Commands, level: Level, offsets: Offsets) -> Result<Clusters> {
    let lists = level.lists;
    let plan = lists.inputs.plan;
    let stage = level.test.phase().stage(["clusters", "early clusters", "late clusters"]);
    let dispatch_size =
        lists.size_dispatches(commands, stage, &offsets, lists.all(), Expansion::ONE_TO_ONE)?;
    let placed = commands.recorder.scratch::<PlacedCluster>(lists.candidates.clusters)?;
    let kept = Scan::new(commands.recorder, lists.candidates.clusters)?;

    let merges = plan.settings.merge_draws;
    let direction = match plan.settings.order {
        Order::Scene | Order::Random => 0,
        Order::FrontToBack => 1,
        Order::BackToFront => 2,
    };
    let shader = level
        .shader(commands, "cull_clusters.comp")
        .with(FILTERS, plan.cluster_filters)
        .with(FEEDS_TRIANGLES, plan.triangle_filter.is_some())
        .with(MERGES, merges)
        .with(DIRECTION, direction);
    let geometry = lists.inputs.geometry;
    level
        .pass(commands, stage, Some(&offsets))
        .read("sorted_clusters", if merges { &geometry.sorted_runs } else { &geometry.sorted_clusters })
        .write_optional("cluster_history", level.history.clusters.as_ref())
        .write("placed", &placed)
        .write("counts", &kept.values)
        .dispatch_indirect(&shader, &dispatch_size, 0)?;
    if merges {
        let drawn = Scan::new(commands.recorder, lists.candidates.clusters)?;
        let pass = commands
            .pass(stage)
            .read("placed", &placed)
            .read("kept", &kept.values)
            .write("counts", &drawn.values);
        pass.dispatch_indirect(&Shader::new("merge_clusters.comp"), &dispatch_size, 0)?;
        drawn.run(commands.recorder, stage, &dispatch_size)?;
        return Ok(Clusters {
            stage,
            placed,
            dispatch_size,
            kept: kept.values,
            drawn: drawn.values,
            offsets,
        });
    }
    kept.run(commands.recorder, stage, &dispatch_size)?;
    let offsets = Offsets { clusters: Some(kept.values.clone()), ..offsets };
    Ok(Clusters { stage, placed, dispatch_size, kept: kept.values.clone(), drawn: kept.values, offsets })
}
