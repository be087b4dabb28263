//! Filters single triangles or patches, after Wihlidal, "Optimizing the Graphics Pipeline with Compute" (2016).
//!
//! The filter leaves a bit for each. Indices or patches are written from those bits a round at a time, just
//! before they are drawn, so a fixed budget of buffers serves any scene and a prepass does not filter twice.

use zlab_shaders::shared::{FILTER_DEPTH, FILTER_FRUSTUM, FILTER_ORIENTATION, FILTER_SMALL, PlacedCluster};

use super::clusters::Clusters;
use super::cull::{Offsets, Part, Phase};
use super::draws::Items;
use super::patches::Bucket;
use super::scan::Scan;
use super::select::Selection;
use super::{Frame, draws};
use crate::Feature;
use crate::error::Result;
use crate::gpu::Buffer;
use crate::settings::Settings;

/// What the filter left in one bucket.
pub(crate) struct Survivors {
    pub bucket: Bucket,
    bits: Bits,
    offsets: Offsets,
    /// For each round, an invocation per word of bits.
    round_work: Buffer,
}

#[derive(Clone)]
struct Bits {
    /// The clusters that survived.
    queue: Buffer,
    /// For each of their triangles, a bit per bucket.
    survivors: Buffer,
}

/// What is filtered, if anything is.
pub(crate) fn level(settings: &Settings) -> Option<&'static str> {
    settings.round_budget().map(|_| if settings.triangles { "triangles" } else { "patches" })
}

/// A bit for each filter that is on.
pub(crate) fn filters(settings: &Settings) -> u32 {
    let [orientation, depth, small, frustum] = match settings.triangles {
        true => [settings.cull_orientation, settings.cull_depth, settings.cull_small, settings.cull_frustum],
        false => [settings.patch_culling, settings.patch_culling, false, settings.patch_culling],
    };
    u32::from(orientation) << FILTER_ORIENTATION
        | u32::from(depth && settings.has_pyramid()) << FILTER_DEPTH
        | u32::from(small) << FILTER_SMALL
        | u32::from(frustum) << FILTER_FRUSTUM
}

/// A part for each bucket, with the one that holds the nearest patches first.
pub(super) fn cull(
    frame: &mut Frame,
    selection: &Selection,
    phase: Phase,
    clusters: Clusters,
) -> Result<Vec<Part>> {
    let stage = phase.stage(match frame.settings.triangles {
        true => ["triangles", "early triangles", "late triangles"],
        false => ["patches", "early patches", "late patches"],
    });
    let (candidates, cluster_words) = (selection.candidates.len(), cluster_words(frame));
    let (so_far, buckets) = ((selection, &clusters.offsets), Bucket::in_use(frame.settings));
    let bits = filter(frame, stage, selection, phase, &clusters)?;
    let word_work = frame.size_work(stage, so_far, Some(0..candidates as u32), [cluster_words, 1])?;
    let rounds = selection.rounds.iter().map(|round| round.candidates.clone());
    let round_work = frame.size_work(stage, so_far, rounds, [cluster_words, 1])?;

    let compact = |&bucket: &Bucket| {
        let (kept, shader) = (
            Scan::new(frame, selection.clusters * cluster_words as usize)?,
            frame.offsets_shader("count_bits.comp"),
        );
        let count = frame.pass(stage).read("survivors", &bits.survivors).write("counts", &kept.values);
        count.push(bucket as u32).dispatch_work(&shader, &word_work, 0)?;
        kept.run(frame, stage, &word_work)?;
        let offsets = Offsets { words: Some(kept.values), ..clusters.offsets.clone() };

        // Only the tessellator needs small draws: see `patch.glsl`.
        let per_cluster = (bucket != Bucket::Flat).then_some(&clusters);
        let drawn = Scan::new(frame, if per_cluster.is_some() { selection.clusters } else { candidates })?;
        let shader = frame.offsets_shader("count_triangles.comp").with("PER_CLUSTER", per_cluster.is_some());
        let count = frame.culling_pass(stage, selection, Some(&offsets)).write("counts", &drawn.values);
        draws::for_each_item(
            count.push([candidates as u32, bucket as u32]),
            &shader,
            candidates,
            per_cluster,
        )?;
        match per_cluster {
            Some(clusters) => drawn.run(frame, stage, &clusters.work)?,
            None => drawn.run_whole(frame, stage)?,
        }

        let items =
            Items { offsets: &offsets, clusters: per_cluster, drawn: &drawn.values, bucket: Some(bucket) };
        let draws = draws::emit(frame, selection, stage, items)?;
        Ok(Part {
            draws,
            survivors: Some(Survivors {
                bucket,
                bits: bits.clone(),
                offsets,
                round_work: round_work.clone(),
            }),
        })
    };
    buckets.iter().rev().map(compact).collect()
}

fn cluster_words(frame: &Frame) -> u32 {
    frame.geometry.layout.cluster_size.unwrap_or(0) / 32
}

fn filter(
    frame: &mut Frame,
    stage: &'static str,
    selection: &Selection,
    phase: Phase,
    clusters: &Clusters,
) -> Result<Bits> {
    let (scene, settings, history) = (frame.scene, frame.settings, frame.carry.triangle_history.as_ref());
    let words = selection.clusters * cluster_words(frame) as usize;
    let queue = frame.recorder.scratch::<PlacedCluster>(selection.clusters)?;
    let survivors = frame.recorder.scratch::<u32>(words * Bucket::in_use(settings).len())?;
    let earlier_bits = history.map(|_| frame.recorder.scratch::<u32>(words)).transpose()?;
    let shader = frame.offsets_shader("queue_clusters.comp").with("TRACKED", history.is_some());
    frame
        .reading_pass(stage, selection, Some(&clusters.offsets))
        .read("placed", &clusters.placed)
        .write("queue", &queue)
        .write("survivors", &survivors)
        .write_optional("triangle_history", history)
        .write_optional("earlier_bits", earlier_bits.as_ref())
        .dispatch_work(&shader, &clusters.work, 0)?;

    // A GPU wants many threads. A CPU has few, and pays for each lane's fetch of what a cluster shares.
    let span = if settings.tessellates() && scene.gpu.info().is_cpu() { 32 } else { 1 };
    let all = Some(0..selection.candidates.len() as u32);
    let work =
        frame.size_work(stage, (selection, &clusters.offsets), all, [cluster_words(frame), 32 / span])?;
    for (number, page) in (0u32..).zip(&frame.geometry.pages) {
        let shader = frame
            .culling_shader(
                if settings.triangles { "cull_triangles.comp" } else { "cull_patches.comp" },
                phase,
            )
            .with("FILTERS", filters(settings))
            .with("SPAN", span)
            .with("BALLOT", span == 1 && scene.gpu.has(Feature::SubgroupBallot));
        frame
            .culling_pass(stage, selection, None)
            .read_all(page.buffers().into_iter().chain(scene.reliefs.buffers()))
            .read("queue", &queue)
            .read_optional("earlier_bits", earlier_bits.as_ref())
            .write_optional("triangle_history", history)
            .write("survivors", &survivors)
            .push(number)
            .dispatch_work(&page.reading(shader), &work, 0)?;
    }
    Ok(Bits { queue, survivors })
}

impl Survivors {
    /// Writes one round of them to the next index buffer in turn, or to the bucket's queue. The triangles
    /// that patches become are tallied if `is_counted`, since a prepass writes each round twice.
    pub(super) fn write_round<'a>(
        &self,
        frame: &mut Frame<'a>,
        selection: &Selection,
        round: usize,
        is_counted: bool,
    ) -> Result<&'a Buffer> {
        let (queues, tally) = (&frame.carry.queues, frame.tally.clone());
        let (stage, output) = match frame.settings.triangles {
            true => ("write indices", &queues[frame.counters.rounds as usize % queues.len()]),
            false => ("queue patches", &queues[self.bucket as usize]),
        };
        let Some(batch) = selection.batches[selection.rounds[round].batches.clone()].first() else {
            return Ok(output);
        };
        let page = &frame.geometry.pages[batch.page as usize];
        let shader = frame
            .offsets_shader(if self.bucket == Bucket::Flat {
                "write_indices.comp"
            } else {
                "write_patches.comp"
            })
            .with("SPLIT", self.bucket == Bucket::Split);
        frame.counters.rounds += 1;
        frame.on_culling_lane(|frame| {
            frame
                .reading_pass(stage, selection, Some(&self.offsets))
                .read_all(page.buffers())
                .read("queue", &self.bits.queue)
                .read("survivors", &self.bits.survivors)
                .write("written", output)
                .write("tally", &tally)
                .push([round as u32, self.bucket as u32, is_counted.into()])
                .dispatch_work(&page.reading(shader), &self.round_work, round)
        })?;
        Ok(output)
    }
}
