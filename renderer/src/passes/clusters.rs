//! Culls the clusters of surviving objects by frustum, normal cone and depth.

use zlab_shaders::shared::{
    FILTER_CLUSTER_CONE, FILTER_CLUSTER_DEPTH, FILTER_CLUSTER_FRUSTUM, PlacedCluster,
};

use super::Frame;
use super::cull::{Offsets, Phase};
use super::scan::Scan;
use super::select::Selection;
use crate::error::Result;
use crate::gpu::Buffer;
use crate::settings::{Order, Settings};

pub(super) struct Clusters {
    pub stage: &'static str,
    /// Every cluster that was tested, in draw order.
    pub placed: Buffer,
    /// An invocation for each of them.
    pub work: Buffer,
    /// The prefix sum of those that go on, which `offsets` has too.
    pub kept: Buffer,
    pub offsets: Offsets,
}

/// A bit for each filter that is on. With none, clusters are only the triangle filter's units of work.
pub(crate) fn filters(settings: &Settings) -> u32 {
    let depth = u32::from(settings.has_pyramid()) << FILTER_CLUSTER_DEPTH;
    // A cone holds the normals of the triangles as they are, not as tessellation bends them.
    let cone = u32::from(!settings.tessellates()) << FILTER_CLUSTER_CONE;
    if settings.clusters { 1 << FILTER_CLUSTER_FRUSTUM | cone | depth } else { 0 }
}

pub(super) fn cull(
    frame: &mut Frame,
    selection: &Selection,
    phase: Phase,
    offsets: Offsets,
) -> Result<Clusters> {
    let stage = phase.stage(["clusters", "early clusters", "late clusters"]);
    let (geometry, carry, settings) = (frame.geometry, frame.carry, frame.settings);
    let candidates = selection.candidates.len() as u32;
    let work = frame.size_work(stage, (selection, &offsets), Some(0..candidates), [1, 1])?;
    let placed = frame.recorder.scratch::<PlacedCluster>(selection.clusters)?;
    let kept = Scan::new(frame, selection.clusters)?;

    let direction: u32 = match settings.order {
        Order::Scene | Order::Random => 0,
        Order::FrontToBack => 1,
        Order::BackToFront => 2,
    };
    let shader = frame
        .culling_shader("cull_clusters.comp", phase)
        .with("FILTERS", filters(settings))
        .with("FEEDS_TRIANGLES", settings.round_budget().is_some())
        .with("DIRECTION", direction);
    frame
        .culling_pass(stage, selection, Some(&offsets))
        .read("sorted_clusters", &geometry.sorted_clusters)
        .write_optional("cluster_history", carry.cluster_history.as_ref())
        .write("placed", &placed)
        .write("counts", &kept.values)
        .push(candidates)
        .dispatch_work(&shader, &work, 0)?;
    kept.run(frame, stage, &work)?;
    Ok(Clusters {
        stage,
        placed,
        work,
        kept: kept.values.clone(),
        offsets: Offsets { clusters: Some(kept.values), ..offsets },
    })
}
