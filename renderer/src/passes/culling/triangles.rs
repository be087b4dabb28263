//! Filters single triangles or patches, after Wihlidal, "Optimizing the Graphics Pipeline with Compute" (2016):
//! back-face, Hi-Z, small-primitive and frustum culling.

use zlab_shaders::constants::{BALLOT, FILTERS, HAS_HISTORY, PER_CLUSTER, SPAN};
use zlab_shaders::shared::PlacedCluster;

use super::clusters::Clusters;
use super::draw_list::{Draws, Part};
use super::draws::{self, Items};
use super::level::{Expansion, Level, Offsets};
use super::survivors::{SurvivorBits, Survivors};
use crate::device::Feature;
use crate::error::Result;
use crate::passes::commands::Commands;
use crate::passes::scan::Scan;
use crate::settings::{Bucket, TriangleFilter};
use crate::stage::Stage;

/// Returns a part for each bucket, with the one that holds the nearest patches first.
pub(super) fn cull(
    commands: &mut Commands,
    level: Level,
    filter: TriangleFilter,
    clusters: &Clusters,
) -> Result<Vec<Part>> {
    let lists = level.lists;
    let stage = level.test.phase().stage(match lists.inputs.plan.settings.triangles {
        true => ["triangles", "early triangles", "late triangles"],
        false => ["patches", "early patches", "late patches"],
    });
    let bits = test_each(commands, level, stage, filter, clusters)?;
    let per_word = Expansion { items_per_survivor: words_per_cluster(level), invocations_per_item: 1 };
    let word_count = lists.size_dispatches(commands, stage, &clusters.offsets, lists.all(), per_word)?;
    let rounds = lists.candidates.rounds.iter().map(|round| round.candidates.clone());
    let round_sizes = lists.size_dispatches(commands, stage, &clusters.offsets, rounds, per_word)?;

    let compact = |&bucket: &Bucket| {
        let kept =
            Scan::new(commands.recorder, lists.candidates.clusters * words_per_cluster(level) as usize)?;
        commands
            .pass(stage)
            .read("survivors", &bits.triangles)
            .write("counts", &kept.values)
            .push(bucket as u32)
            .dispatch_indirect(&lists.shader("count_bits.comp"), &word_count, 0)?;
        kept.run(commands.recorder, stage, &word_count)?;
        let offsets = Offsets { words: Some(kept.values), ..clusters.offsets.clone() };

        let draws = emit_draws(commands, level, stage, clusters, &offsets, bucket)?;
        let view = lists.view.clone();
        let survivors =
            Survivors { bucket, view, bits: bits.clone(), offsets, round_sizes: round_sizes.clone() };
        Ok(Part { draws, survivors: Some(survivors) })
    };
    filter.buckets.iter().rev().map(compact).collect()
}

/// The words that hold a bit for each of a cluster's triangles.
fn words_per_cluster(level: Level) -> u32 {
    level.lists.inputs.plan.cluster_size.unwrap_or(0) / 32
}

/// Tests each triangle of the surviving clusters, and leaves a bit for each that passes.
fn test_each(
    commands: &mut Commands,
    level: Level,
    stage: Stage,
    filter: TriangleFilter,
    clusters: &Clusters,
) -> Result<SurvivorBits> {
    let lists = level.lists;
    let inputs = lists.inputs;
    let history = level.history.triangles.as_ref();
    let words = lists.candidates.clusters * words_per_cluster(level) as usize;
    let queue = commands.recorder.scratch::<PlacedCluster>(lists.candidates.clusters)?;
    let survivors = commands.recorder.scratch::<u32>(words * filter.buckets.len())?;
    let earlier_bits = history.map(|_| commands.recorder.scratch::<u32>(words)).transpose()?;
    let shader = lists.shader("queue_clusters.comp").with(HAS_HISTORY, history.is_some());
    lists
        .bind(commands.pass(stage), Some(&clusters.offsets))
        .read("placed", &clusters.placed)
        .write("queue", &queue)
        .write("survivors", &survivors)
        .write_optional("triangle_history", history)
        .write_optional("earlier_bits", earlier_bits.as_ref())
        .dispatch_indirect(&shader, &clusters.dispatch_size, 0)?;

    let gpu = &inputs.scene.gpu;
    let span = if inputs.plan.tessellates { gpu.info().tuning.patches_per_invocation() } else { 1 };
    let expansion =
        Expansion { items_per_survivor: words_per_cluster(level), invocations_per_item: 32 / span };
    let dispatch_size = lists.size_dispatches(commands, stage, &clusters.offsets, lists.all(), expansion)?;
    let file = if inputs.plan.settings.triangles { "cull_triangles.comp" } else { "cull_patches.comp" };
    let shader = level
        .shader(commands, file)
        .with(FILTERS, filter.filters)
        .with(SPAN, span)
        .with(BALLOT, span == 1 && gpu.has(Feature::SubgroupBallot));
    for (number, geometry) in (0u32..).zip(&inputs.geometry.buffers) {
        level
            .pass(commands, stage, None)
            .read_all(geometry.buffers().into_iter().chain(inputs.scene.height_maps.buffers()))
            .read("queue", &queue)
            .read_optional("earlier_bits", earlier_bits.as_ref())
            .write_optional("triangle_history", history)
            .write("survivors", &survivors)
            .push(number)
            .dispatch_indirect(&geometry.reading(shader.clone()), &dispatch_size, 0)?;
    }
    Ok(SurvivorBits { clusters: queue, triangles: survivors })
}

/// Makes a draw of each candidate, or each cluster, that has survivors in `bucket`.
fn emit_draws(
    commands: &mut Commands,
    level: Level,
    stage: Stage,
    clusters: &Clusters,
    offsets: &Offsets,
    bucket: Bucket,
) -> Result<Draws> {
    let lists = level.lists;
    let candidates = lists.candidates;
    // Flat patches never meet the tessellator, which alone may need small draws.
    let clusters = (lists.inputs.plan.draws_clusters && bucket != Bucket::Flat).then_some(clusters);
    let drawn = Scan::new(
        commands.recorder,
        if clusters.is_some() { candidates.clusters } else { candidates.capacity },
    )?;
    let shader = lists.shader("count_triangles.comp").with(PER_CLUSTER, clusters.is_some());
    let pass = level.pass(commands, stage, Some(offsets)).write("counts", &drawn.values);
    draws::for_each_item(pass.push(bucket as u32), &shader, candidates, clusters)?;
    drawn.run(commands.recorder, stage, clusters.map_or(&candidates.count, |it| &it.dispatch_size))?;
    draws::emit(
        commands,
        lists,
        stage,
        Items { offsets, clusters, drawn: &drawn.values, bucket: Some(bucket) },
    )
}
