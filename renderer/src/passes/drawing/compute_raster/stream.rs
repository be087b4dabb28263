//! One pass of draws, cut into chunks. In each, geometry fills the queues, binning marks the strips that each
//! triangle crosses, and tiles draw.

use zlab_shaders::Shader;
use zlab_shaders::constants::{AT_EQUAL_DEPTH, BLENDS, CHECKERBOARD, IS_COUNTED, REUSE, WRITES_DEPTH};
use zlab_shaders::shared::{BLOCK_SIZE, Chunk, DispatchSize};

use super::buffers::{FrameBuffer, Queues};
use crate::error::Result;
use crate::gpu::{Blend, Buffer, DepthTest, Recorder};
use crate::passes::attachments::Attachments;
use crate::passes::commands::Commands;
use crate::passes::drawing::pipelines::SurfacePipeline;
use crate::passes::inputs::{DeviceView, Inputs};
use crate::passes::scan::Scan;
use crate::passes::selection::DrawBatch;
use crate::stage::Stage;

const GEOMETRY_STAGE: Stage = Stage::drawing("raster geometry");
const BINNING_STAGE: Stage = Stage::drawing("raster binning");
pub(super) const OUTPUT_STAGE: Stage = Stage::drawing("raster output");

pub(in crate::passes::drawing) struct Stream<'a> {
    pub(super) inputs: Inputs<'a>,
    pub(super) view: &'a DeviceView,
    pub(super) pipeline: SurfacePipeline<'a>,
    pub(super) queues: &'a Queues,
    pub(super) frame_buffer: &'a FrameBuffer,
    /// The indirect draws.
    pub(super) slots: &'a Buffer,
    /// The triangles before each slot.
    pub(super) triangle_offsets: Buffer,
}

/// One chunk of one round.
#[derive(Clone, Copy)]
struct ChunkDraw<'a> {
    number: usize,
    batch: &'a DrawBatch,
    /// All the [`Chunk`]s of the round.
    chunks: &'a Buffer,
    /// For each of them, a [`DispatchSize`] each for geometry, binning, and the listing of tiles.
    dispatch_sizes: &'a Buffer,
    /// The triangle filter's indices, which stand in for the meshes' own.
    indices: Option<&'a Buffer>,
}

/// The prefix sum of the triangles in each of `count` indirect draws.
pub(super) fn count_triangles(recorder: &mut Recorder, slots: &Buffer, count: usize) -> Result<Buffer> {
    let triangles = Scan::new(recorder, count)?;
    let pass = recorder.pass(GEOMETRY_STAGE).read("draws", slots).write("counts", &triangles.values);
    pass.push(count as u32).dispatch(&Shader::new("raster_count.comp"), count)?;
    triangles.run_whole(recorder, GEOMETRY_STAGE)?;
    Ok(triangles.values)
}

impl Stream<'_> {
    /// Draws the batches of one round.
    pub fn draw(
        &mut self,
        commands: &mut Commands,
        batches: &[DrawBatch],
        indices: Option<&Buffer>,
    ) -> Result<()> {
        let max_triangles = self.queues.budget;
        let mut chunks = Vec::new();
        let mut owners = Vec::new();
        for batch in batches {
            for skipped in (0..batch.triangles.len() as u32).step_by(max_triangles as usize) {
                chunks.push(Chunk {
                    first_slot: batch.slots.start,
                    end_slot: batch.slots.end,
                    skipped,
                    max_triangles,
                });
                owners.push(batch);
            }
        }
        let dispatch_sizes = &commands.recorder.scratch::<[DispatchSize; 3]>(chunks.len())?;
        let chunks = &commands.recorder.upload(&chunks)?;
        commands
            .pass(GEOMETRY_STAGE)
            .read("view", &self.view.buffer)
            .read("chunks", chunks)
            .read("triangle_offsets", &self.triangle_offsets)
            .write("dispatch_sizes", dispatch_sizes)
            .push(owners.len() as u32)
            .dispatch(&Shader::new("raster_size.comp"), owners.len())?;

        for (number, batch) in owners.into_iter().enumerate() {
            let chunk = ChunkDraw { number, batch, chunks, dispatch_sizes, indices };
            commands.counters.rounds += 1;
            self.geometry(commands, chunk)?;
            if self.inputs.plan.settings.rasterizer {
                self.bin(commands.recorder, chunk)?;
                self.tiles(commands.recorder, batch)?;
            }
        }
        Ok(())
    }

    /// Copies any depth that the pass wrote to the attachment, for the occlusion tests and the sky.
    pub fn end(self, recorder: &mut Recorder, attachments: &mut Attachments) -> Result<()> {
        if !self.pipeline.writes_depth() {
            return Ok(());
        }
        let depth = attachments.replace_depth();
        recorder.enter(OUTPUT_STAGE)?;
        recorder.write_image(&self.frame_buffer.depths, depth.size().x.next_multiple_of(BLOCK_SIZE), depth)
    }

    fn geometry(&self, commands: &mut Commands, chunk: ChunkDraw) -> Result<()> {
        let Inputs { plan, scene, geometry, .. } = self.inputs;
        let material = &scene.materials[chunk.batch.material as usize];
        let buffer = &geometry.buffers[chunk.batch.geometry_buffer as usize];
        let shader = self
            .pipeline
            .for_vertices("raster_geometry.comp", material)
            .with(CHECKERBOARD, plan.settings.checkerboard as u32)
            .with(REUSE, plan.settings.vertex_reuse)
            .with(IS_COUNTED, !plan.settings.prepass || !self.pipeline.writes_depth());
        commands
            .counting_pass(GEOMETRY_STAGE)
            .read("view", &self.view.buffer)
            .read_optional("indices", chunk.indices)
            .read_all(buffer.buffers())
            .read("objects", &geometry.object_buffer)
            .read("draws", self.slots)
            .read("triangle_offsets", &self.triangle_offsets)
            .read("chunks", chunk.chunks)
            .write("corners", &self.queues.corners)
            .write("polygons", &self.queues.polygons)
            .write("boxes", &self.queues.boxes)
            .push([chunk.number as u32, material.flags()])
            .dispatch_indirect(
                &buffer.reading_through(chunk.indices, shader),
                chunk.dispatch_sizes,
                3 * chunk.number,
            )
    }

    fn bin(&self, recorder: &mut Recorder, chunk: ChunkDraw) -> Result<()> {
        let target = self.frame_buffer;
        recorder.enter(BINNING_STAGE)?;
        recorder.zero_start(&target.bins, target.summary_words)?;
        recorder.zero(&target.touched)?;
        recorder.zero(&target.tile_dispatch)?;
        recorder
            .pass(BINNING_STAGE)
            .read("view", &self.view.buffer)
            .read("boxes", &self.queues.boxes)
            .write("bins", &target.bins)
            .write("touched", &target.touched)
            .push(chunk.number as u32)
            .dispatch_indirect(&Shader::new("raster_bin.comp"), chunk.dispatch_sizes, 3 * chunk.number + 1)?;
        recorder
            .pass(BINNING_STAGE)
            .read("view", &self.view.buffer)
            .read("touched", &target.touched)
            .write("tiles", &target.tiles)
            .write("tile_dispatch", &target.tile_dispatch)
            .push(chunk.number as u32)
            .dispatch_indirect(&Shader::new("raster_list.comp"), chunk.dispatch_sizes, 3 * chunk.number + 2)
    }

    fn tiles(&self, recorder: &mut Recorder, batch: &DrawBatch) -> Result<()> {
        let material = &self.inputs.scene.materials[batch.material as usize];
        let target = self.frame_buffer;
        let shader = self
            .pipeline
            .for_fragments("raster_tiles.comp", material)
            .with(AT_EQUAL_DEPTH, self.pipeline.depth_test() == DepthTest::Equal)
            .with(WRITES_DEPTH, self.pipeline.writes_depth())
            .with(BLENDS, self.pipeline.blend() == Blend::Over);
        material
            .textures(self.inputs.textures)
            .fold(recorder.pass(Stage::drawing("raster tiles")), |pass, (name, texture)| {
                pass.sample(name, texture)
            })
            .read("view", &self.view.buffer)
            .read("corners", &self.queues.corners)
            .read("polygons", &self.queues.polygons)
            .read("bins", &target.bins)
            .read("tiles", &target.tiles)
            .write("depths", &target.depths)
            .write("colors", &target.colors)
            .push(material.push_constants(0))
            .dispatch_indirect(&shader, &target.tile_dispatch, 0)
    }
}
