//! Writes out what the triangle filter left, as indices or as patches.
//!
//! The filter leaves a bit for each survivor. Indices or patches are written from those bits a round at a time,
//! just before they are drawn, so a fixed budget of buffers serves any scene and a prepass does not filter twice.

use zlab_shaders::constants::SPLIT;

use super::level::{Lists, Offsets};
use crate::error::Result;
use crate::gpu::{Buffer, Memory};
use crate::passes::commands::Commands;
use crate::passes::inputs::Inputs;
use crate::passes::selection::Candidates;
use crate::settings::{Bucket, Plan};
use crate::stage::Stage;

/// What the filter left in one bucket.
pub(crate) struct Survivors {
    pub bucket: Bucket,
    /// The view that they were culled for, which sets the patches' factors.
    pub(super) view: Buffer,
    pub(super) bits: SurvivorBits,
    pub(super) offsets: Offsets,
    /// For each round, an invocation for each word of bits.
    pub(super) round_sizes: Buffer,
}

#[derive(Clone)]
pub(super) struct SurvivorBits {
    /// The clusters that survived.
    pub clusters: Buffer,
    /// For each of their triangles, a bit for each bucket.
    pub triangles: Buffer,
}

/// The fixed budget for survivors: a ring of index buffers, or a queue for each bucket of patches.
#[derive(Default)]
pub(crate) struct SurvivorQueues {
    buffers: Vec<Buffer>,
    bytes: Vec<usize>,
    /// The index buffer that the next round fills.
    next: usize,
}

impl SurvivorQueues {
    /// Makes the buffers suit the plan.
    pub fn fit(&mut self, Inputs { plan, scene, .. }: Inputs) -> Result<()> {
        let bytes = match plan.triangle_filter {
            None => Vec::new(),
            Some(filter) => {
                let copies = if plan.settings.triangles { plan.settings.index_buffers.0 as usize } else { 1 };
                let bytes =
                    filter.buckets.iter().map(|it| filter.round_budget as usize * it.bytes_per_patch());
                Vec::from_iter(bytes).repeat(copies)
            }
        };
        if bytes != self.bytes {
            // The old buffers go first, so that both sets never have to fit at once.
            *self = Self::default();
            let buffers = bytes.iter().map(|&bytes| Buffer::new::<u8>(&scene.gpu, bytes, Memory::Device));
            *self = Self { buffers: buffers.collect::<Result<_>>()?, bytes, next: 0 };
        }
        Ok(())
    }

    /// How many rounds can be written before any is drawn. On a second queue, half the ring is written while the
    /// other half is drawn.
    pub fn rounds_at_once(&self, plan: &Plan) -> usize {
        let ring = if plan.settings.triangles { self.buffers.len() } else { 1 };
        if plan.settings.async_culling { ring.div_ceil(2) } else { ring }
    }

    /// Writes one round of `survivors` to the next index buffer, or to their bucket's queue, and returns that.
    /// The triangles that patches become are counted if `is_counted`, since a prepass writes each round twice.
    pub fn write_round(
        &mut self,
        commands: &mut Commands,
        inputs: Inputs,
        candidates: &Candidates,
        survivors: &Survivors,
        round: usize,
        is_counted: bool,
    ) -> Result<Buffer> {
        let bucket = survivors.bucket;
        let is_ring = inputs.plan.settings.triangles;
        let output = self.buffers[if is_ring { self.next } else { bucket as usize }].clone();
        let Some(batch) = candidates.batches[candidates.rounds[round].batches.clone()].first() else {
            return Ok(output);
        };
        self.next = (self.next + 1) % self.buffers.len();
        commands.counters.rounds += 1;

        let lists = Lists { inputs, view: &survivors.view, candidates };
        let geometry = &inputs.geometry.buffers[batch.geometry_buffer as usize];
        let stage = Stage::culling(if is_ring { "write indices" } else { "queue patches" });
        let file = if bucket == Bucket::Flat { "write_indices.comp" } else { "write_patches.comp" };
        let shader = geometry.reading(lists.shader(file).with(SPLIT, bucket == Bucket::Split));
        commands.on_culling_queue(|commands| {
            lists
                .bind(commands.counting_pass(stage), Some(&survivors.offsets))
                .read_all(geometry.buffers())
                .read("queue", &survivors.bits.clusters)
                .read("survivors", &survivors.bits.triangles)
                .write("written", &output)
                .push([round as u32, bucket as u32, is_counted.into()])
                .dispatch_indirect(&shader, &survivors.round_sizes, round)
        })?;
        Ok(output)
    }
}
