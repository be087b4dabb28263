//! Culls single triangles, after Wihlidal, "Optimizing the Graphics Pipeline with Compute" (GDC 2016).
//!
//! The filter leaves a bit per triangle. Indices are written from those bits a round at a time, just before
//! they are drawn, so a fixed budget of buffers serves any scene and a prepass does not filter twice.

use zlab_shaders::shared::{FILTER_DEPTH, FILTER_FRUSTUM, FILTER_ORIENTATION, FILTER_SMALL, PlacedCluster};

use super::Frame;
use super::clusters::Clusters;
use super::cull::{Offsets, Phase};
use super::draws::{self, Draws};
use super::scan::Scan;
use super::select::Selection;
use crate::Feature;
use crate::error::Result;
use crate::gpu::Buffer;
use crate::settings::{Occlusion, Settings};

pub(crate) struct Triangles {
    /// The clusters that survived.
    queue: Buffer,
    /// Their triangles' bits.
    survivors: Buffer,
    offsets: Offsets,
    /// For each round, an invocation per word of bits.
    round_work: Buffer,
}

/// A bit for each filter that is on.
pub(crate) fn filters(settings: &Settings) -> u32 {
    u32::from(settings.cull_orientation) << FILTER_ORIENTATION
        | u32::from(settings.cull_depth && settings.occlusion == Occlusion::Pyramid) << FILTER_DEPTH
        | u32::from(settings.cull_small) << FILTER_SMALL
        | u32::from(settings.cull_frustum) << FILTER_FRUSTUM
}

pub(super) fn cull(
    frame: &mut Frame,
    selection: &Selection,
    phase: Phase,
    clusters: Clusters,
) -> Result<(Draws, Triangles)> {
    let stage = phase.stage(["triangles", "early triangles", "late triangles"]);
    let (geometry, history) = (frame.geometry, frame.carry.triangle_history.as_ref());
    let (mut offsets, candidates) = (clusters.offsets, selection.candidates.len());
    let cluster_words = geometry.layout.cluster_size.unwrap_or(0) / 32;
    let words = selection.clusters * cluster_words as usize;

    let queue = frame.recorder.scratch::<PlacedCluster>(selection.clusters)?;
    let (survivors, kept) = (frame.recorder.scratch::<u32>(words)?, Scan::new(frame, words)?);
    let earlier_bits = history.map(|_| frame.recorder.scratch::<u32>(words)).transpose()?;
    let shader = frame.offsets_shader("queue_clusters.comp").with("TRACKED", history.is_some());
    frame
        .reading_pass(stage, selection, Some(&offsets))
        .read("placed", &clusters.placed)
        .write("queue", &queue)
        .write("survivors", &survivors)
        .write("counts", &kept.values)
        .write_optional("triangle_history", history)
        .write_optional("earlier_bits", earlier_bits.as_ref())
        .dispatch_work(&shader, &clusters.work, 0)?;

    let work =
        frame.size_work(stage, (selection, &offsets), Some(0..candidates as u32), [cluster_words, 32])?;
    for (number, page) in (0u32..).zip(&geometry.pages) {
        let shader = frame
            .culling_shader("cull_triangles.comp", phase)
            .with("FILTERS", filters(frame.settings))
            .with("SHORT_INDICES", page.has_short_indices)
            .with("BALLOT", frame.scene.gpu.has(Feature::SubgroupBallot));
        frame
            .culling_pass(stage, selection, None)
            .read("positions", &page.positions)
            .read("indices", &page.indices)
            .read("queue", &queue)
            .read_optional("earlier_bits", earlier_bits.as_ref())
            .write_optional("triangle_history", history)
            .write("survivors", &survivors)
            .write("counts", &kept.values)
            .push(number)
            .dispatch_work(&shader, &work, 0)?;
    }
    kept.run(frame, stage, &work)?;
    offsets.words = Some(kept.values);

    let (drawn, shader) = (Scan::new(frame, candidates)?, frame.offsets_shader("count_triangles.comp"));
    let count = frame.culling_pass(stage, selection, Some(&offsets)).write("counts", &drawn.values);
    count.push(candidates as u32).dispatch(&shader, candidates)?;
    drawn.run_whole(frame, stage)?;
    let draws = draws::of_candidates(frame, selection, stage, &offsets, &drawn.values)?;

    let rounds = selection.rounds.iter().map(|round| round.candidates.clone());
    let round_work = frame.size_work(stage, (selection, &offsets), rounds, [cluster_words, 1])?;
    Ok((draws, Triangles { queue, survivors, offsets, round_work }))
}

impl Triangles {
    /// Fills the next index buffer in turn with one round's survivors.
    pub(super) fn write_round<'a>(
        &self,
        frame: &mut Frame<'a>,
        selection: &Selection,
        round: usize,
    ) -> Result<&'a Buffer> {
        let buffers = &frame.carry.index_buffers;
        let output = &buffers[frame.counters.rounds as usize % buffers.len()];
        let Some(batch) = selection.batches[selection.rounds[round].batches.clone()].first() else {
            return Ok(output);
        };
        let page = &frame.geometry.pages[batch.page as usize];
        let shader = frame.offsets_shader("write_indices.comp").with("SHORT_INDICES", page.has_short_indices);
        frame.counters.rounds += 1;
        frame.on_culling_lane(|frame| {
            frame
                .reading_pass("write indices", selection, Some(&self.offsets))
                .read("indices", &page.indices)
                .read("queue", &self.queue)
                .read("survivors", &self.survivors)
                .write("output_indices", output)
                .push(round as u32)
                .dispatch_work(&shader, &self.round_work, round)
        })?;
        Ok(output)
    }
}
