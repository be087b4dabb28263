//! The fixed stages rebuilt in compute, after Kenzel and others, "A High-Performance Software Graphics Pipeline
//! Architecture for the GPU" (2018). It takes the same draws as the hardware, and runs the same material code.
//!
//! Triangles stream through queues of fixed size in *turns*: geometry, then binning, then tiles. Each stage is
//! a dispatch of its own, so no workgroup waits for another. No queue can overflow, since a triangle has one
//! place in each and a bin is a row of bits. Nothing is read back, so the CPU allows turns for the worst case,
//! and the device gives those that culling emptied no workgroups.

mod canvas;
mod turn;

use zlab_shaders::Shader;
use zlab_shaders::shared::{Corner, MOST_CORNERS, Turn, Work};

pub(crate) use canvas::{Canvas, show};

use super::batches::Batch;
use super::cull::DrawList;
use super::draws::Draws;
use super::programs::{Ink, Style};
use super::scan::Scan;
use super::select::Selection;
use super::surfaces::Paint;
use super::{Frame, Output};
use crate::error::Result;
use crate::gpu::{Buffer, Gpu, Memory};

const GEOMETRY: &str = "raster geometry";

/// What geometry hands to the later stages, for each triangle of a turn.
pub(crate) struct Queues {
    budget: u32,
    corners: Buffer,
    /// How many corners it has, and which way it faces.
    polygons: Buffer,
    /// Its first and last blocks.
    boxes: Buffer,
}

impl Queues {
    pub fn new(gpu: &Gpu, budget: u32) -> Result<Self> {
        let triangles = budget as usize;
        Ok(Self {
            budget,
            corners: Buffer::new::<Corner>(gpu, triangles * MOST_CORNERS as usize, Memory::Device)?,
            polygons: Buffer::new::<u32>(gpu, triangles, Memory::Device)?,
            boxes: Buffer::new::<[u32; 2]>(gpu, triangles, Memory::Device)?,
        })
    }
}

/// One round of draws, as a stream of triangles that is cut into turns.
struct Stream<'a> {
    style: &'a Style<'a>,
    queues: &'a Queues,
    canvas: &'a Canvas,
    slots: &'a Buffer,
    /// The triangles before each slot.
    offsets: &'a Buffer,
    /// From the triangle filter, in place of the meshes' own.
    indices: Option<&'a Buffer>,
    turns: Buffer,
    /// For each turn, a [`Work`] each for geometry, binning, and the listing of tiles.
    work: Buffer,
}

pub(super) fn draw(frame: &mut Frame, selection: &Selection, list: &DrawList, paint: Paint) -> Result<()> {
    let part = &list.parts[0];
    let (Some(queues), Draws::Indirect { slots, .. }) = (&frame.carry.raster_queues, &part.draws) else {
        return Ok(());
    };
    if selection.rounds_for(paint).next().is_none() {
        return Ok(());
    }
    let ink = match frame.output {
        _ if paint == Paint::Depth => Ink::None,
        Output::Census { .. } => Ink::Count(paint.count_channel()),
        _ => Ink::Color,
    };
    let style = &Style { settings: frame.settings, paint, ink, bucket: None };
    let (offsets, canvas) = (&count_triangles(frame, selection, slots)?, &Canvas::of(frame, queues.budget)?);

    for (index, round) in selection.rounds_for(paint) {
        let indices = part
            .survivors
            .as_ref()
            .map(|it| it.write_round(frame, selection, index, ink != Ink::None))
            .transpose()?;
        let (batches, turns): (Vec<_>, Vec<_>) = selection.batches[round.batches.clone()]
            .iter()
            .flat_map(|batch| turns_of(batch, queues.budget))
            .unzip();
        let (turns, work) =
            (frame.recorder.upload(&turns)?, frame.recorder.scratch::<[Work; 3]>(turns.len())?);
        let sizing =
            frame.pass(GEOMETRY).read("turns", &turns).read("triangle_offsets", offsets).write("work", &work);
        sizing.push(batches.len() as u32).dispatch(&Shader::new("raster_size.comp"), batches.len())?;

        let stream = Stream { style, queues, canvas, slots, offsets, indices, turns, work };
        batches.into_iter().enumerate().try_for_each(|(turn, batch)| stream.run(frame, turn, batch))?;
    }
    if style.writes_depth() { canvas.share_depth(frame) } else { Ok(()) }
}

fn count_triangles(frame: &mut Frame, selection: &Selection, slots: &Buffer) -> Result<Buffer> {
    let count = selection.batches.last().map_or(0, |batch| batch.slots.end);
    let triangles = Scan::new(frame, count as usize)?;
    let pass = frame.pass(GEOMETRY).read("draws", slots).write("counts", &triangles.values);
    pass.push(count).dispatch(&Shader::new("raster_count.comp"), count as usize)?;
    triangles.run_whole(frame, GEOMETRY)?;
    Ok(triangles.values)
}

fn turns_of(batch: &Batch, most: u32) -> impl Iterator<Item = (&Batch, Turn)> {
    let turn =
        move |skipped| Turn { first_slot: batch.slots.start, end_slot: batch.slots.end, skipped, most };
    (0..batch.triangles.len() as u32).step_by(most as usize).map(move |skipped| (batch, turn(skipped)))
}
