//! Draws a list of the scene's surfaces, with the device's rasteriser or with the one in compute.

use super::compute_raster::ComputeRasterizer;
use super::hardware_raster::{self, RoundDraws};
use super::pipelines::PassKind;
use crate::error::Result;
use crate::passes::attachments::Attachments;
use crate::passes::commands::Commands;
use crate::passes::culling::{DrawList, SurvivorQueues};
use crate::passes::inputs::{DeviceView, Inputs};

/// The pass, with the buffers that triangles stream through on their way to the rasteriser.
#[derive(Default)]
pub(crate) struct Surfaces {
    queues: SurvivorQueues,
    compute: Option<ComputeRasterizer>,
}

impl Surfaces {
    /// Makes the buffers suit the plan. Each frame starts with this.
    pub fn fit(&mut self, inputs: Inputs) -> Result<()> {
        self.queues.fit(inputs)?;
        let earlier = self.compute.take();
        self.compute =
            inputs.plan.rasterises_in_compute.then(|| ComputeRasterizer::new(inputs, earlier)).transpose()?;
        Ok(())
    }

    /// Draws the blended surfaces of `list`, or its opaque ones, as `kind` says.
    pub fn draw(
        &mut self,
        commands: &mut Commands,
        inputs: Inputs,
        view: &DeviceView,
        attachments: &mut Attachments,
        list: &DrawList,
        kind: PassKind,
    ) -> Result<()> {
        let candidates = &*list.candidates;
        let mut rounds = candidates.rounds(kind == PassKind::Blended).peekable();
        let mut compute = match self.compute.as_mut().filter(|_| rounds.peek().is_some()) {
            Some(rasterizer) => {
                Some(rasterizer.begin(commands, inputs, view, list, kind, &attachments.output)?)
            }
            None => None,
        };
        for (number, round) in rounds {
            for part in &list.parts {
                let is_counted = kind != PassKind::DepthOnly;
                let written = match &part.survivors {
                    Some(survivors) => Some(
                        self.queues
                            .write_round(commands, inputs, candidates, survivors, number, is_counted)?,
                    ),
                    None => None,
                };
                let source = written.as_ref().or(candidates.oracle.as_ref().map(|oracle| &oracle.indices));
                match &mut compute {
                    Some(stream) => {
                        stream.draw(commands, &candidates.batches[round.batches.clone()], source)?
                    }
                    None => {
                        let draws = RoundDraws { list, part, round, source };
                        hardware_raster::draw(commands, inputs, view, attachments, draws, kind)?
                    }
                }
            }
        }
        compute.map_or(Ok(()), |stream| stream.end(commands.recorder, attachments))
    }

    /// Lays what the compute rasteriser drew, if anything, over the sky.
    pub fn finish(
        &mut self,
        commands: &mut Commands,
        inputs: Inputs,
        view: &DeviceView,
        attachments: &mut Attachments,
    ) -> Result<()> {
        self.compute.as_mut().map_or(Ok(()), |it| it.show(commands.recorder, inputs.plan, view, attachments))
    }
}
