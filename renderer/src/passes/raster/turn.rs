//! One turn: geometry fills the queues, binning marks the strips that each triangle crosses, and tiles draw.

use zlab_shaders::Shader;

use super::{GEOMETRY, Stream};
use crate::Feature;
use crate::error::Result;
use crate::gpu::{Blend, DepthTest};
use crate::passes::Frame;
use crate::passes::batches::Batch;

const BINNING: &str = "raster binning";

impl Stream<'_> {
    pub(super) fn run(&self, frame: &mut Frame, turn: usize, batch: &Batch) -> Result<()> {
        frame.counters.rounds += 1;
        self.geometry(frame, turn, batch)?;
        if frame.settings.rasterizer {
            self.bin(frame, turn)?;
            self.tiles(frame, batch)?;
        }
        Ok(())
    }

    fn geometry(&self, frame: &mut Frame, turn: usize, batch: &Batch) -> Result<()> {
        let (scene, tally) = (frame.scene, frame.tally.clone());
        let (look, page) = (&scene.looks[batch.look as usize], &frame.geometry.pages[batch.page as usize]);
        let can_vote = scene.gpu.has(Feature::SubgroupBallot) && scene.gpu.has(Feature::SubgroupShuffle);
        let shader = (self.style.for_vertices("raster_geometry.comp", look))
            .with("REUSE", frame.settings.vertex_reuse && can_vote)
            .with("IS_COUNTED", !frame.settings.prepass || !self.style.writes_depth());
        frame
            .pass(GEOMETRY)
            .read_optional("indices", self.indices)
            .read_all(page.buffers())
            .read("objects", &scene.object_buffer)
            .read("draws", self.slots)
            .read("triangle_offsets", self.offsets)
            .read("turns", &self.turns)
            .write("corners", &self.queues.corners)
            .write("polygons", &self.queues.polygons)
            .write("boxes", &self.queues.boxes)
            .write("tally", &tally)
            .push([turn as u32, look.flags()])
            .dispatch_work(&page.reading_through(self.indices, shader), &self.work, 3 * turn)
    }

    fn bin(&self, frame: &mut Frame, turn: usize) -> Result<()> {
        let canvas = self.canvas;
        frame.recorder.enter(BINNING)?;
        frame.recorder.zero_start(&canvas.bins, canvas.summary_words)?;
        frame.recorder.zero(&canvas.touched)?;
        frame.recorder.zero(&canvas.tile_work)?;
        frame
            .pass(BINNING)
            .read("boxes", &self.queues.boxes)
            .write("bins", &canvas.bins)
            .write("touched", &canvas.touched)
            .push(turn as u32)
            .dispatch_work(&Shader::new("raster_bin.comp"), &self.work, 3 * turn + 1)?;
        frame
            .pass(BINNING)
            .read("touched", &canvas.touched)
            .write("tiles", &canvas.tiles)
            .write("tile_work", &canvas.tile_work)
            .push(turn as u32)
            .dispatch_work(&Shader::new("raster_list.comp"), &self.work, 3 * turn + 2)
    }

    fn tiles(&self, frame: &mut Frame, batch: &Batch) -> Result<()> {
        let (look, textures) = (&frame.scene.looks[batch.look as usize], &frame.carry.textures);
        let shader = (self.style.for_fragments("raster_tiles.comp", look))
            .with("AT_EQUAL_DEPTH", self.style.depth_test() == DepthTest::Equal)
            .with("WRITES_DEPTH", self.style.writes_depth())
            .with("BLENDS", self.style.blend() == Blend::Over);
        look.textures(textures)
            .fold(frame.pass("raster tiles"), |pass, (name, texture)| pass.sample(name, texture))
            .read("corners", &self.queues.corners)
            .read("polygons", &self.queues.polygons)
            .read("bins", &self.canvas.bins)
            .read("tiles", &self.canvas.tiles)
            .write("depths", &self.canvas.depths)
            .write("colors", &self.canvas.colors)
            .push(look.push_constants(0))
            .dispatch_work(&shader, &self.canvas.tile_work, 0)
    }
}
