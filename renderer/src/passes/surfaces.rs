//! Draws a list of the scene's surfaces: for depth, for colour, or to count their fragments.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::batches::Round;
use super::cull::{DrawList, Phase};
use super::draws::{Draws, whole_object};
use super::patches::Bucket;
use super::programs::{Ink, Style};
use super::select::Selection;
use super::{Frame, Output, raster};
use crate::error::Result;
use crate::gpu::Buffer;
use crate::settings::{Settings, Tessellation};
use crate::stats::CountChannel;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Paint {
    /// The prepass.
    Depth,
    /// Colour and depth together.
    Shade,
    /// Colour, where the prepass left exactly this depth.
    ShadeAtDepth,
    Blend,
}

impl Paint {
    /// How opaque surfaces are drawn the first time.
    pub fn first(settings: &Settings) -> Self {
        if settings.prepass { Self::Depth } else { Self::Shade }
    }

    /// Where a census counts the fragments that pass.
    pub fn count_channel(self) -> CountChannel {
        if self == Self::Blend { CountChannel::Blended } else { CountChannel::Opaque }
    }
}

/// Some of a round's draws, ready to be made.
struct Job<'a> {
    stage: &'static str,
    round: &'a Round,
    draws: &'a Draws,
    paint: Paint,
    bucket: Option<Bucket>,
    /// 32-bit indices that stand in for the meshes' own, or a queue of patches.
    source: Option<&'a Buffer>,
}

pub(crate) fn draw(frame: &mut Frame, selection: &Selection, list: &DrawList, paint: Paint) -> Result<()> {
    if frame.settings.rasterises_in_compute() {
        return raster::draw(frame, selection, list, paint);
    }
    for (index, round) in selection.rounds_for(paint) {
        for part in &list.parts {
            let source = match &part.survivors {
                Some(survivors) => {
                    Some(survivors.write_round(frame, selection, index, paint != Paint::Depth)?)
                }
                None => frame.foresight.map(|foresight| &foresight.indices),
            };
            let has_buckets = frame.settings.tessellation == Tessellation::Buckets;
            let bucket = part.survivors.as_ref().filter(|_| has_buckets).map(|survivors| survivors.bucket);
            let stage = stage(list.phase, paint, bucket);
            draw_job(frame, selection, &Job { stage, round, draws: &part.draws, paint, bucket, source })?;
        }
    }
    Ok(())
}

fn stage(phase: Phase, paint: Paint, bucket: Option<Bucket>) -> &'static str {
    match (paint, bucket) {
        (Paint::Blend, _) => "blended",
        (Paint::Depth, Some(bucket)) => {
            ["flat prepass", "tessellated prepass", "split prepass"][bucket as usize]
        }
        (_, Some(bucket)) => ["flat shade", "tessellated shade", "split shade"][bucket as usize],
        (Paint::Depth, None) => phase.stage(["prepass", "early prepass", "late prepass"]),
        (Paint::Shade, None) => phase.stage(["shade", "early shade", "late shade"]),
        (Paint::ShadeAtDepth, None) => "shade",
    }
}

fn draw_job(frame: &mut Frame, selection: &Selection, job: &Job) -> Result<()> {
    let &Job { stage, round, draws, paint, bucket, source } = job;
    // A census draws each batch twice: once for all its fragments, and once for those that pass.
    let (inks, marks): (&[Ink], _) = match frame.output.clone() {
        _ if paint == Paint::Depth => (&[Ink::None], None),
        Output::Color => (&[Ink::Color], None),
        Output::Census { .. } => {
            (&[Ink::Count(CountChannel::Rasterised), Ink::Count(paint.count_channel())], None)
        }
        Output::Marks(marks) => (&[Ink::Mark], Some(marks)),
    };
    frame.counters.draw_calls += round.batches.len() as u64;

    let (scene, geometry, foresight, settings) =
        (frame.scene, frame.geometry, frame.foresight, frame.settings);
    let (textures, objects) =
        (&frame.carry.textures, selection.instances.as_ref().unwrap_or(&scene.object_buffer));
    let is_indexed = bucket.is_none_or(|bucket| bucket.queued_parts() == 0);
    let (indices, patches) = if is_indexed { (source, None) } else { (None, source) };
    let color = matches!(inks[0], Ink::Color | Ink::Count(_)).then(|| frame.color.next_use());
    let (depth, depth_load) = frame.depth.next_use();
    let pass = draws.declare(frame.pass(stage)).read_all(scene.reliefs.buffers());
    let pass = pass.write_optional("marks", marks.as_ref()).read_optional("patches", patches);
    let pass = indices.into_iter().fold(pass, |pass, indices| pass.read_indices(indices));
    let mut raster =
        pass.draw(color.as_ref().map(|(image, load)| (image, *load)), Some((&depth, depth_load)))?;
    raster.rasterize(settings.rasterizer);

    for &ink in inks {
        let style = Style { settings, paint, ink, bucket };
        let (mut programs, mut bound_state, mut bound_page) = (HashMap::new(), None, None);
        for index in round.batches.clone() {
            let batch = &selection.batches[index];
            let (look, page) = (&scene.looks[batch.look as usize], &geometry.pages[batch.page as usize]);
            if bound_page.replace(batch.page) != Some(batch.page) {
                page.bind(&mut raster, objects, indices);
            }
            let state = (batch.look, batch.page);
            let is_new = bound_state.replace(state) != Some(state);
            if is_new {
                let program = match programs.entry(state) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(new) => {
                        let maps = Vec::from_iter(look.textures(textures));
                        new.insert(raster.program(style.state(look), &maps, &page.buffers())?)
                    }
                };
                raster.bind(program, look.faces);
            }
            if is_new || ink == Ink::Mark {
                raster.push(look.push_constants(batch.triangles.start));
            }
            match draws {
                Draws::Direct => {
                    let candidate = &selection.candidates[batch.candidates.start as usize];
                    let mut draw = whole_object(geometry, foresight, candidate);
                    if selection.instances.is_some() {
                        (draw.first_instance, draw.instance_count) =
                            (batch.candidates.start, batch.candidates.len() as u32);
                    }
                    raster.draw_indexed(draw);
                }
                Draws::Indirect { slots, counts } => {
                    let count = counts.as_ref().map(|counts| (counts, index));
                    raster.draw_indirect(is_indexed, slots, batch.slots.clone(), count);
                }
            }
        }
    }
    Ok(())
}
