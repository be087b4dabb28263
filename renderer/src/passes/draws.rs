//! Turns survivors into draws, in the order of the selection.

use zlab_shaders::Shader;
use zlab_shaders::shared::{Candidate, Draw};

use super::Frame;
use super::clusters::Clusters;
use super::cull::Offsets;
use super::oracle::Foresight;
use super::patches::Bucket;
use super::select::Selection;
use crate::Feature;
use crate::error::Result;
use crate::gpu::{Buffer, Pass};
use crate::scene::Geometry;
use crate::settings::Submit;

pub(crate) enum Draws {
    /// Each batch by a call of its own: one object, or the instances of one mesh.
    Direct,
    /// With `counts`, each batch's draws are packed at the start of its slots. Without, the slots of what
    /// was culled hold empty draws.
    Indirect { slots: Buffer, counts: Option<Buffer> },
}

impl Draws {
    /// Names the buffers that drawing these will read.
    pub(super) fn declare<'a>(&self, pass: Pass<'a>) -> Pass<'a> {
        match self {
            Self::Direct => pass,
            Self::Indirect { slots, counts } => counts.iter().chain([slots]).fold(pass, Pass::read_arguments),
        }
    }
}

/// For a frame that only the CPU culls.
pub(super) fn of_all(frame: &mut Frame, selection: &Selection) -> Result<Draws> {
    if frame.settings.submission() != Submit::Indirect {
        return Ok(Draws::Direct);
    }
    let draw = |candidate| whole_object(frame.geometry, frame.foresight, candidate);
    let draws: Vec<Draw> = selection.candidates.iter().map(draw).collect();
    Ok(Draws::Indirect { slots: frame.recorder.upload(&draws)?, counts: None })
}

/// With a foresight, all of the object that shows.
pub(super) fn whole_object(
    geometry: &Geometry,
    foresight: Option<&Foresight>,
    candidate: &Candidate,
) -> Draw {
    let mesh = &geometry.meshes[candidate.mesh as usize];
    let own = mesh.first_index..mesh.first_index + 3 * mesh.triangles;
    let indices = foresight.map_or(own, |foresight| foresight.indices_of(candidate));
    Draw {
        index_count: indices.len() as u32,
        instance_count: 1,
        first_index: indices.start,
        vertex_offset: mesh.vertex_offset,
        first_instance: candidate.object,
    }
}

/// What to make draws of.
pub(super) struct Items<'a> {
    pub offsets: &'a Offsets,
    /// These clusters, or else the candidates.
    pub clusters: Option<&'a Clusters>,
    /// A prefix sum over the items, of 1 for each that is drawn.
    pub drawn: &'a Buffer,
    /// Their survivors in this bucket, or else all their triangles.
    pub bucket: Option<Bucket>,
}

pub(super) fn emit(
    frame: &mut Frame,
    selection: &Selection,
    stage: &'static str,
    items: Items,
) -> Result<Draws> {
    let Items { offsets, clusters, drawn, bucket } = items;
    let (candidates, batches) = (selection.candidates.len(), selection.batches.len());
    let slots = frame
        .recorder
        .scratch::<Draw>(selection.batches.last().map_or(0, |batch| batch.slots.end as usize))?;
    // The compute rasteriser packs the triangles itself, and needs every slot to be defined.
    let compact = frame.settings.compaction
        && frame.scene.gpu.has(Feature::IndirectCount)
        && !frame.settings.rasterises_in_compute();
    let counts = compact.then(|| frame.recorder.scratch::<u32>(batches)).transpose()?;
    let shader = frame.offsets_shader("count_draws.comp").with("PER_CLUSTER", clusters.is_some());
    match &counts {
        Some(counts) => frame
            .reading_pass(stage, selection, Some(offsets))
            .read("draw_offsets", drawn)
            .write("draw_counts", counts)
            .push(batches as u32)
            .dispatch(&shader, batches)?,
        None => frame.recorder.zero(&slots)?,
    }

    let shader = shader
        .sibling("emit_draws.comp")
        .with("FILTERED", bucket.is_some())
        .with("QUEUED_PARTS", bucket.map_or(0, Bucket::queued_parts))
        .with("COMPACT", compact);
    let pass = frame
        .reading_pass(stage, selection, Some(offsets))
        .read("draw_offsets", drawn)
        .write("draws", &slots);
    for_each_item(pass.push(candidates as u32), &shader, candidates, clusters)?;
    Ok(Draws::Indirect { slots, counts })
}

/// Runs an invocation for each of `clusters`, or else for each candidate.
pub(super) fn for_each_item(
    pass: Pass,
    shader: &Shader,
    candidates: usize,
    clusters: Option<&Clusters>,
) -> Result<()> {
    match clusters {
        Some(clusters) => pass.read("placed", &clusters.placed).dispatch_work(shader, &clusters.work, 0),
        None => pass.dispatch(shader, candidates),
    }
}
