//! The fixed stages rebuilt in compute, after Kenzel and others, "A High-Performance Software Graphics Pipeline
//! Architecture for the GPU" (2018). It takes the same draws as the hardware, and runs the same material code.
//!
//! Triangles stream through queues of fixed size in *chunks*: geometry, then binning, then tiles. Each stage is
//! a dispatch of its own, so no workgroup waits for another. No queue can overflow, since a triangle has one
//! place in each and a bin is a row of bits. Nothing is read back, so the CPU allows chunks for the worst case,
//! and the device gives those that culling emptied no workgroups.

mod buffers;
mod stream;

use zlab_shaders::Shader;
use zlab_shaders::constants::{COUNTS, SQRT_ENCODED};

use self::buffers::{FrameBuffer, Queues};
use self::stream::{OUTPUT_STAGE, Stream};
use super::pipelines::{FragmentOutput, PassKind, SurfacePipeline};
use crate::error::{Error, Result};
use crate::gpu::{Blend, RasterState, Recorder};
use crate::passes::attachments::{Attachments, Output};
use crate::passes::commands::Commands;
use crate::passes::culling::{DrawList, Draws};
use crate::passes::inputs::{DeviceView, Inputs};
use crate::settings::Plan;

/// The rasteriser for one frame.
pub(super) struct ComputeRasterizer {
    queues: Queues,
    /// It is made when the frame first draws.
    frame_buffer: Option<FrameBuffer>,
}

impl ComputeRasterizer {
    /// Takes over the queues of the `earlier` frame's, if those are of the right size.
    pub fn new(inputs: Inputs, earlier: Option<Self>) -> Result<Self> {
        let budget = inputs.plan.settings.raster_budget.0;
        let known = earlier.map(|earlier| earlier.queues).filter(|queues| queues.budget == budget);
        let queues = known.map_or_else(|| Queues::new(&inputs.scene.gpu, budget), Ok)?;
        Ok(Self { queues, frame_buffer: None })
    }

    /// Starts a pass over the draws of `list`.
    pub fn begin<'a>(
        &'a mut self,
        commands: &mut Commands,
        inputs: Inputs<'a>,
        view: &'a DeviceView,
        list: &'a DrawList,
        kind: PassKind,
        output: &Output,
    ) -> Result<Stream<'a>> {
        let Draws::Indirect { slots, .. } = &list.parts[0].draws else {
            return Err(Error::Refused("raster=compute takes only indirect draws".into()));
        };
        let triangle_offsets = stream::count_triangles(commands.recorder, slots, list.candidates.slots())?;
        commands.counters.draw_slots += list.candidates.slots() as u64;
        let frame_buffer = match self.frame_buffer.take() {
            Some(known) => known,
            None => FrameBuffer::cleared(commands.recorder, view.cpu.size, self.queues.budget)?,
        };
        Ok(Stream {
            inputs,
            view,
            pipeline: SurfacePipeline {
                plan: inputs.plan,
                kind,
                output: FragmentOutput::of(kind, output),
                bucket: None,
            },
            queues: &self.queues,
            frame_buffer: self.frame_buffer.insert(frame_buffer),
            slots,
            triangle_offsets,
        })
    }

    /// Lays all that was drawn, if anything was, over the colour attachment.
    pub fn show(
        &mut self,
        recorder: &mut Recorder,
        plan: &Plan,
        view: &DeviceView,
        attachments: &mut Attachments,
    ) -> Result<()> {
        let Some(frame_buffer) = self.frame_buffer.take() else { return Ok(()) };
        let counts = matches!(attachments.output, Output::FragmentCounts(_));
        let shader =
            Shader::new("raster_show.frag").with(COUNTS, counts).with(SQRT_ENCODED, plan.is_sqrt_encoded());
        let blend = if counts { Blend::Replace } else { Blend::Over };
        let pass =
            recorder.pass(OUTPUT_STAGE).read("view", &view.buffer).read("colors", &frame_buffer.colors);
        attachments.draw_color(pass)?.fill(RasterState { blend, ..RasterState::full_screen(shader) })
    }
}
