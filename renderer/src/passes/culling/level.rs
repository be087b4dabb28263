//! The buffers and constants that every level of culling shares.

use std::ops::Range;

use zlab_shaders::Shader;
use zlab_shaders::constants::{
    AFTER_CLUSTER_TEST, BUCKETS, CLUSTER_SIZE, COUNTS_FILTERS, HAS_HISTORY, MAX_FACTOR, PHASE,
    RECORDS_CULL_REASONS, SILHOUETTES,
};
use zlab_shaders::shared::DispatchSize;

use super::test::Test;
use crate::error::Result;
use crate::gpu::{Buffer, Pass};
use crate::passes::commands::Commands;
use crate::passes::inputs::Inputs;
use crate::passes::occlusion::depth_pyramid;
use crate::passes::selection::Candidates;
use crate::passes::visibility::VisibilityHistory;
use crate::stage::Stage;

/// The prefix sums of the levels that have run: see `offsets.glsl`.
#[derive(Clone)]
pub(super) struct Offsets {
    pub candidates: Buffer,
    pub clusters: Option<Buffer>,
    pub words: Option<Buffer>,
}

/// What a shader needs to find a survivor's triangles.
#[derive(Clone, Copy)]
pub(super) struct Lists<'a> {
    pub inputs: Inputs<'a>,
    /// The view that is culled for.
    pub view: &'a Buffer,
    pub candidates: &'a Candidates,
}

/// How many invocations a dispatch has for each survivor of the level before.
#[derive(Clone, Copy)]
pub(super) struct Expansion {
    pub items_per_survivor: u32,
    pub invocations_per_item: u32,
}

impl Expansion {
    pub const ONE_TO_ONE: Self = Self { items_per_survivor: 1, invocations_per_item: 1 };
}

impl Lists<'_> {
    /// Lets `pass` read the scene, the candidates and the offsets so far.
    pub fn bind<'p>(&self, pass: Pass<'p>, offsets: Option<&Offsets>) -> Pass<'p> {
        pass.read("view", self.view)
            .read("objects", &self.inputs.geometry.object_buffer)
            .read("meshes", &self.inputs.geometry.mesh_buffer)
            .read("clusters", &self.inputs.geometry.cluster_buffer)
            .read("candidates", &self.candidates.item_buffer)
            .read("batches", &self.candidates.batch_buffer)
            .read_optional("candidate_offsets", offsets.map(|offsets| &offsets.candidates))
            .read_optional("cluster_offsets", offsets.and_then(|offsets| offsets.clusters.as_ref()))
            .read_optional("word_offsets", offsets.and_then(|offsets| offsets.words.as_ref()))
    }

    /// The variant of a shader that includes `offsets.glsl`.
    pub fn shader(&self, file: &'static str) -> Shader {
        let plan = self.inputs.plan;
        Shader::new(file)
            .with(CLUSTER_SIZE, plan.cluster_size.unwrap_or(0))
            .with(BUCKETS, plan.triangle_filter.map_or(1, |filter| filter.buckets.len() as u32))
            .with(MAX_FACTOR, self.inputs.scene.gpu.info().tuning.max_tessellation_factor())
            .with(SILHOUETTES, plan.settings.silhouettes)
    }

    /// All the candidates, as the one range of a dispatch.
    pub fn all(&self) -> impl Iterator<Item = Range<u32>> + use<> {
        std::iter::once(0..self.candidates.capacity as u32)
    }

    /// A [`DispatchSize`] for each range of candidates, over what the last level in `offsets` left of it.
    pub fn size_dispatches(
        &self,
        commands: &mut Commands,
        stage: Stage,
        offsets: &Offsets,
        ranges: impl Iterator<Item = Range<u32>>,
        expansion: Expansion,
    ) -> Result<Buffer> {
        let ranges = Vec::from_iter(ranges.map(|range| [range.start, range.end]));
        let range_buffer = commands.recorder.upload(&ranges)?;
        let sizes = commands.recorder.scratch::<DispatchSize>(ranges.len())?;
        let shader = self.shader("size_dispatch.comp").with(AFTER_CLUSTER_TEST, offsets.clusters.is_some());
        self.bind(commands.pass(stage), Some(offsets))
            .read("ranges", &range_buffer)
            .read("candidate_count", &self.candidates.count)
            .write("dispatch_sizes", &sizes)
            .push([ranges.len() as u32, expansion.items_per_survivor, expansion.invocations_per_item])
            .dispatch(&shader, ranges.len())?;
        Ok(sizes)
    }
}

/// What a shader needs to test something, and to record and count what it finds.
#[derive(Clone, Copy)]
pub(super) struct Level<'a> {
    pub lists: Lists<'a>,
    pub test: Test<'a>,
    pub history: &'a VisibilityHistory,
}

impl Level<'_> {
    pub fn pass<'p>(&self, commands: &'p mut Commands, stage: Stage, offsets: Option<&Offsets>) -> Pass<'p> {
        let details = commands.details.clone();
        let reasons = details.cull_reasons.as_ref();
        self.lists
            .bind(commands.counting_pass(stage), offsets)
            .read_optional("pyramid", self.test.pyramid().map(|pyramid| &pyramid.buffer))
            .write("visibility", &self.history.objects)
            .write_optional("filter_counts", details.filter_counts.as_ref())
            .write_optional("objects_drawn", reasons.map(|reasons| &reasons.objects_drawn))
            .write_optional("triangle_cull_reasons", reasons.map(|reasons| &reasons.triangles))
    }

    /// The variant of a shader that includes `phase.glsl`.
    pub fn shader(&self, commands: &Commands, file: &'static str) -> Shader {
        depth_pyramid::testing(self.lists.shader(file), self.lists.inputs.plan)
            .with(PHASE, self.test.phase() as u32)
            .with(HAS_HISTORY, self.history.clusters.is_some())
            .with(COUNTS_FILTERS, commands.details.filter_counts.is_some())
            .with(RECORDS_CULL_REASONS, commands.details.cull_reasons.is_some())
    }
}
