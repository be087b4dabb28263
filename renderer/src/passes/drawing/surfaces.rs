//! Draws a list of the scene's surfaces, with the device's rasteriser or with the one in compute.

use super::compute_raster::ComputeRasterizer;
use super::hardware_raster::{self, ReadyRound, RoundDraws};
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
        let rounds = Vec::from_iter(candidates.rounds(kind == PassKind::Blended));
        let mut compute = match self.compute.as_mut().filter(|_| !rounds.is_empty()) {
            Some(rasterizer) => {
                Some(rasterizer.begin(commands, inputs, view, list, kind, &attachments.output)?)
            }
            None => None,
        };
        // Rounds are sized for the worst case and most are empty, so as many as can share a render pass.
        for rounds in rounds.chunks(self.queues.rounds_at_once(inputs.plan)) {
            for part in &list.parts {
                let mut ready = Vec::new();
                for &(number, round) in rounds {
                    let is_counted = kind != PassKind::DepthOnly;
                    let write =
                        |it| self.queues.write_round(commands, inputs, candidates, it, number, is_counted);
                    let written = part.survivors.as_ref().map(write).transpose()?;
                    let source = written.or(candidates.oracle.as_ref().map(|oracle| oracle.indices.clone()));
                    ready.push(ReadyRound { round, source });
                }
                match &mut compute {
                    Some(stream) => ready.iter().try_for_each(|ReadyRound { round, source }| {
                        stream.draw(commands, &candidates.batches[round.batches.clone()], source.as_ref())
                    })?,
                    None => {
                        let draws = RoundDraws { list, part, rounds: &ready };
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
