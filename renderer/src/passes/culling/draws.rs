//! Turns survivors into draws, in the order of the candidates.

use zlab_shaders::Shader;
use zlab_shaders::constants::{COMPACT, FROM_FILTER, MERGES, PER_CLUSTER, QUEUED_PARTS};
use zlab_shaders::shared::{Draw, Object};

use super::clusters::Clusters;
use super::draw_list::Draws;
use super::level::{Lists, Offsets};
use crate::error::Result;
use crate::gpu::{Buffer, Pass, Recorder};
use crate::passes::commands::Commands;
use crate::passes::selection::Candidates;
use crate::settings::{Bucket, Submit};
use crate::stage::Stage;

/// The draws of a frame that only the CPU culls.
pub(super) fn of_all(recorder: &mut Recorder, Lists { inputs, candidates, .. }: Lists) -> Result<Draws> {
    if inputs.plan.submit != Submit::Indirect {
        return Ok(Draws::Direct);
    }
    let draws = Vec::from_iter(candidates.items.iter().map(|it| candidates.draw_of(inputs.geometry, it)));
    Ok(Draws::Indirect { slots: recorder.upload(&draws)?, counts: None, instances: None })
}

/// What to make draws of.
pub(super) struct Items<'a> {
    pub offsets: &'a Offsets,
    /// The items are these clusters, or else the candidates.
    pub clusters: Option<&'a Clusters>,
    /// A prefix sum over the items, of 1 for each that is drawn.
    pub drawn: &'a Buffer,
    /// A draw has the item's survivors in this bucket, or else all its triangles.
    pub bucket: Option<Bucket>,
}

pub(super) fn emit(commands: &mut Commands, lists: Lists, stage: Stage, items: Items) -> Result<Draws> {
    let Items { offsets, clusters, drawn, bucket } = items;
    let plan = lists.inputs.plan;
    let batches = lists.candidates.batches.len();
    let slots = commands.recorder.scratch::<Draw>(lists.candidates.slots())?;
    // The compute rasteriser packs the triangles itself, and needs every slot to be defined.
    let is_compact = plan.settings.compaction && !plan.rasterises_in_compute;
    let counts = is_compact.then(|| commands.recorder.scratch::<u32>(batches)).transpose()?;
    let shader = lists.shader("count_draws.comp").with(PER_CLUSTER, clusters.is_some());
    match &counts {
        Some(counts) => lists
            .bind(commands.counting_pass(stage), Some(offsets))
            .read("draw_offsets", drawn)
            .write("draw_counts", counts)
            .push([batches as u32, 1 + u32::from(plan.settings.prepass)])
            .dispatch(&shader, batches)?,
        None => commands.recorder.zero(&slots)?,
    }

    let shader = shader
        .sibling("emit_draws.comp")
        .with(FROM_FILTER, bucket.is_some())
        .with(QUEUED_PARTS, bucket.map_or(0, Bucket::queued_parts))
        .with(MERGES, plan.settings.merge_draws)
        .with(COMPACT, is_compact);
    let pass =
        lists.bind(commands.pass(stage), Some(offsets)).read("draw_offsets", drawn).write("draws", &slots);
    let pass = pass.read_optional("kept", clusters.map(|clusters| &clusters.kept));
    for_each_item(pass, &shader, lists.candidates, clusters)?;
    Ok(Draws::Indirect { slots, counts, instances: None })
}

/// Makes one draw of each prototype, with its surviving candidates as instances.
pub(super) fn emit_instanced(
    commands: &mut Commands,
    lists: Lists,
    stage: Stage,
    offsets: &Offsets,
) -> Result<Draws> {
    let slots = commands.recorder.zeroed::<Draw>(lists.candidates.slots())?;
    let instances = commands.recorder.scratch::<Object>(lists.candidates.capacity)?;
    let pass =
        lists.bind(commands.pass(stage), Some(offsets)).write("draws", &slots).write("instances", &instances);
    for_each_item(pass, &Shader::new("emit_instances.comp"), lists.candidates, None)?;
    Ok(Draws::Indirect { slots, counts: None, instances: Some(instances) })
}

/// Runs an invocation for each of `clusters`, or else for each candidate.
pub(super) fn for_each_item(
    pass: Pass,
    shader: &Shader,
    candidates: &Candidates,
    clusters: Option<&Clusters>,
) -> Result<()> {
    match clusters {
        Some(clusters) => {
            pass.read("placed", &clusters.placed).dispatch_indirect(shader, &clusters.dispatch_size, 0)
        }
        None => pass.dispatch_indirect(shader, &candidates.count, 0),
    }
}
