//! Makes draws with the device's own rasteriser.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::pipelines::{FragmentOutput, PassKind, SurfacePipeline};
use crate::error::Result;
use crate::gpu::{Buffer, Faces, Raster};
use crate::passes::attachments::{Attachments, Output};
use crate::passes::commands::Commands;
use crate::passes::culling::{DrawList, Draws, Part, Phase};
use crate::passes::inputs::{DeviceView, Inputs};
use crate::passes::selection::Round;
use crate::settings::{Bucket, Tessellation};
use crate::stage::Stage;
use crate::stats::CountChannel;

/// Some rounds of one part of a list, ready to be drawn in one render pass.
#[derive(Clone, Copy)]
pub(super) struct RoundDraws<'a> {
    pub list: &'a DrawList,
    pub part: &'a Part,
    pub rounds: &'a [ReadyRound<'a>],
}

pub(super) struct ReadyRound<'a> {
    pub round: &'a Round,
    /// 32-bit indices that stand in for the meshes' own, or a queue of patches.
    pub source: Option<Buffer>,
}

pub(super) fn draw(
    commands: &mut Commands,
    inputs: Inputs,
    view: &DeviceView,
    attachments: &mut Attachments,
    draws: RoundDraws,
    kind: PassKind,
) -> Result<()> {
    let plan = inputs.plan;
    let has_buckets = plan.settings.tessellation == Tessellation::Buckets;
    let bucket = draws.part.survivors.as_ref().filter(|_| has_buckets).map(|survivors| survivors.bucket);
    let output = FragmentOutput::of(kind, &attachments.output);
    let has_color = matches!(output, FragmentOutput::Color | FragmentOutput::Count(_));
    let batches =
        || draws.rounds.iter().flat_map(|it| &draws.list.candidates.batches[it.round.batches.clone()]);
    if batches().next().is_none() && attachments.is_loaded(has_color) {
        return Ok(());
    }
    commands.counters.draw_calls += batches().count() as u64;
    // With a count, the device alone knows how many draws it walks, and counts them itself.
    if let Draws::Indirect { counts: None, .. } = draws.part.draws {
        commands.counters.draw_slots += batches().map(|batch| batch.slots.len() as u64).sum::<u64>();
    }

    let mut pass = commands
        .pass(Stage::drawing(stage_name(draws.list.phase, kind, bucket)))
        .read("view", &view.buffer)
        .read_all(inputs.scene.height_maps.buffers());
    pass = inputs.declare_pose(draws.part.draws.declare(pass));
    if let (FragmentOutput::MarkVisible, Output::VisibleTriangles(bits)) = (output, &attachments.output) {
        pass = pass.write("visible_triangles", bits);
    }
    if let (FragmentOutput::Tally, Output::ObjectTallies { tallies, pixel_objects }) =
        (output, &attachments.output)
    {
        pass = pass.write("tallies", tallies).write("pixel_objects", pixel_objects);
    }
    if let Some(shadows) = inputs.shadows.filter(|_| output == FragmentOutput::Color) {
        pass = shadows.declare(pass);
    }
    for source in draws.rounds.iter().flat_map(|it| &it.source) {
        pass = if is_indexed(bucket) { pass.read_indices(source) } else { pass.read("patches", source) };
    }
    let mut raster = if has_color { attachments.draw(pass)? } else { attachments.draw_depth(pass)? };
    raster.rasterize(plan.settings.rasterizer);

    let pipeline = SurfacePipeline { plan, kind, output, bucket };
    for round in draws.rounds {
        // Counting draws each batch twice: once for all its fragments, and once for those that pass.
        if let FragmentOutput::Count(_) = output {
            let all = SurfacePipeline { output: FragmentOutput::Count(CountChannel::Rasterised), ..pipeline };
            draw_batches(&mut raster, inputs, draws, round, all)?;
        }
        draw_batches(&mut raster, inputs, draws, round, pipeline)?;
    }
    Ok(())
}

fn is_indexed(bucket: Option<Bucket>) -> bool {
    bucket.is_none_or(|bucket| bucket.queued_parts() == 0)
}

fn stage_name(phase: Phase, kind: PassKind, bucket: Option<Bucket>) -> &'static str {
    match (kind, bucket) {
        (PassKind::Blended, _) => "blended",
        (PassKind::DepthOnly, Some(bucket)) => {
            ["flat prepass", "tessellated prepass", "split prepass"][bucket as usize]
        }
        (_, Some(bucket)) => ["flat shade", "tessellated shade", "split shade"][bucket as usize],
        (PassKind::DepthOnly, None) => phase.name(["prepass", "early prepass", "late prepass"]),
        (PassKind::Color, None) => phase.name(["shade", "early shade", "late shade"]),
        (PassKind::ColorAfterPrepass, None) => "shade",
    }
}

/// Makes a call for each batch of the round, and changes state only where it must.
fn draw_batches(
    raster: &mut Raster,
    inputs: Inputs,
    draws: RoundDraws,
    ReadyRound { round, source }: &ReadyRound,
    pipeline: SurfacePipeline,
) -> Result<()> {
    let Inputs { scene, geometry, textures, .. } = inputs;
    let candidates = &*draws.list.candidates;
    let objects = match &draws.part.draws {
        Draws::Indirect { instances: Some(instances), .. } => instances,
        _ => candidates.instances.as_ref().unwrap_or(&geometry.object_buffer),
    };
    let is_indexed = is_indexed(pipeline.bucket);
    let mut programs = HashMap::new();
    let mut bound_state = None;
    let mut bound_buffer = None;
    for index in round.batches.clone() {
        let batch = &candidates.batches[index];
        let material = &scene.materials[batch.material as usize];
        let buffer = &geometry.buffers[batch.geometry_buffer as usize];
        if bound_buffer.replace(batch.geometry_buffer) != Some(batch.geometry_buffer) {
            buffer.bind(raster, objects, source.as_ref().filter(|_| is_indexed));
        }
        let state = (batch.material, batch.geometry_buffer);
        let is_new = bound_state.replace(state) != Some(state);
        if is_new {
            let program = match programs.entry(state) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => {
                    let maps = Vec::from_iter(material.textures(textures));
                    let bind_vertices = buffer.bind_vertices.as_ref().filter(|_| inputs.skinning.is_some());
                    let state = pipeline.state(material, scene.gpu.info().tuning, bind_vertices.is_some());
                    let buffers =
                        buffer.buffers().into_iter().chain(bind_vertices.map(|it| ("bind_vertices", it)));
                    new.insert(raster.program(state, &maps, &Vec::from_iter(buffers))?)
                }
            };
            // A wall with one side keeps the sun out from either.
            raster.bind(program, if inputs.plan.is_cascade { Faces::BOTH } else { material.faces });
        }
        if is_new || pipeline.output == FragmentOutput::MarkVisible {
            raster.push(material.push_constants(batch.triangles.start));
        }
        match &draws.part.draws {
            Draws::Direct => {
                let mut draw =
                    candidates.draw_of(geometry, &candidates.items[batch.candidates.start as usize]);
                if candidates.instances.is_some() {
                    draw.first_instance = batch.candidates.start;
                    draw.instance_count = batch.candidates.len() as u32;
                }
                raster.draw_indexed(draw);
            }
            Draws::Indirect { slots, counts, .. } => {
                let count = counts.as_ref().map(|counts| (counts, index));
                raster.draw_indirect(is_indexed, slots, batch.slots.clone(), count);
            }
        }
    }
    Ok(())
}
