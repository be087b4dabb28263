//! GPU-driven selection: the device finds the objects of one phase among the scene's groups, chooses their levels
//! of detail, and sorts them into batches. The CPU records the same few passes however many objects there are.

use std::ops::Range;
use std::rc::Rc;

use bytemuck::{Pod, Zeroable};
use zlab_shaders::Shader;
use zlab_shaders::constants::{
    CLUSTER_SIZE, COUNTS_FILTERS, HAS_HISTORY, HAS_LODS, INSTANCED, ORDER, RECORDS_CULL_REASONS,
};
use zlab_shaders::shared::{self, Candidate, DispatchSize};

use super::commands::Commands;
use super::culling::{Phase, Test};
use super::inputs::{DeviceView, Inputs};
use super::occlusion::groups::{self, GroupTest};
use super::selection::{Candidates, DrawBatch, Round};
use super::sort::sort;
use super::visibility::VisibilityHistory;
use crate::error::Result;
use crate::scene::Groups;
use crate::settings::Plan;

/// One selection from a scene's groups.
#[derive(Clone, Copy)]
pub(crate) struct DeviceSelection<'a> {
    pub inputs: Inputs<'a>,
    pub groups: &'a Groups,
    pub view: &'a DeviceView,
    pub history: &'a VisibilityHistory,
    pub test: Test<'a>,
    /// Which of the plan's occluder batches it is for.
    pub occluder_batch: u32,
}

/// The push constants of `select_members.comp`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct MemberConstants {
    batch_bits: u32,
    seed: u32,
    min_worth: f32,
    max_worth: f32,
}

impl DeviceSelection<'_> {
    /// Returns the objects that may pass the test, in draw order. In the late phase, this is their occlusion test.
    pub fn run(self, commands: &mut Commands) -> Result<Rc<Candidates>> {
        commands.on_culling_queue(|commands| self.record(commands)).map(Rc::new)
    }

    fn record(self, commands: &mut Commands) -> Result<Candidates> {
        let Self { inputs: Inputs { plan, scene, geometry, .. }, groups, view, history, test, .. } = self;
        let stage = test.phase().stage(["select", "early select", "late select"]);
        let capacity = groups.selectable_objects;
        let prototypes = &groups.prototypes;
        let batch_count = if plan.draws_instances() { prototypes.count } else { prototypes.batches.len() };
        let batch_bits = batch_count.max(2).next_power_of_two().ilog2();
        let is_counted = test.phase() != Phase::Early && self.occluder_batch + 1 == plan.occluder_batches;

        commands.recorder.enter(stage)?;
        let count = commands.recorder.zeroed::<DispatchSize>(1)?;
        let batch_buffer = commands.recorder.zeroed::<shared::DrawBatch>(batch_count)?;
        let keys = commands.recorder.scratch::<u64>(capacity)?;
        let item_buffer = commands.recorder.scratch::<Candidate>(capacity)?;

        let group_test = GroupTest {
            phase: test.phase() as u32,
            pyramid: test.pyramid(),
            history: Some(&history.groups),
            is_counted,
        };
        let listed = groups::list(commands, stage, plan, groups, view, group_test)?;

        let worth = worth_of_batch(self.occluder_batch, plan.occluder_batches);
        let shader = group_test
            .shader("select_members.comp", plan)
            .with(ORDER, plan.settings.order as u32)
            .with(INSTANCED, plan.draws_instances())
            .with(HAS_HISTORY, history.clusters.is_some())
            .with(COUNTS_FILTERS, false)
            .with(RECORDS_CULL_REASONS, false);
        let pass = commands
            .counting_pass(stage)
            .read("view", &view.buffer)
            .read("objects", &geometry.object_buffer)
            .read("meshes", &geometry.mesh_buffer)
            .read("prototypes", &prototypes.buffer)
            .read_optional("pyramid", test.pyramid().map(|pyramid| &pyramid.buffer))
            .write("visibility", &history.objects)
            .write("group_history", &history.groups)
            .write("batches", &batch_buffer)
            .write("keys", &keys)
            .write("appended", &count)
            .push(MemberConstants {
                batch_bits,
                seed: plan.settings.seed.0,
                min_worth: worth.start,
                max_worth: worth.end,
            });
        listed.for_each_member(pass, &shader)?;

        let keys = sort(commands.recorder, stage, keys, &count, capacity)?;

        let shader = Shader::new("list_candidates.comp")
            .with(HAS_LODS, plan.settings.lod_error.0 > 0)
            .with(CLUSTER_SIZE, plan.cluster_size.unwrap_or(0));
        commands
            .counting_pass(stage)
            .read("view", &view.buffer)
            .read("keys", &keys)
            .read("members", &groups.members)
            .read("prototypes", &prototypes.buffer)
            .read("meshes", &geometry.mesh_buffer)
            .write("candidates", &item_buffer)
            .write("batches", &batch_buffer)
            .push([batch_bits, geometry.first_unclustered, geometry.first_clusters[scene.objects.len()]])
            .dispatch_indirect(&shader, &count, 0)?;

        let batches = draw_batches(plan, groups);
        Ok(Candidates {
            items: Vec::new(),
            capacity,
            count,
            clusters: prototypes.batches.last().map_or(0, |batch| batch.slots.end as usize),
            rounds: vec![Round { batches: 0..batches.len(), ..Round::default() }],
            batches,
            item_buffer,
            batch_buffer,
            is_by_prototype: plan.draws_instances(),
            instances: None,
            oracle: None,
        })
    }
}

/// The calls to make. The CPU knows their state and their slots, and not what is in them.
fn draw_batches(plan: &Plan, groups: &Groups) -> Vec<DrawBatch> {
    let batches = groups.prototypes.batches.iter().map(|batch| DrawBatch {
        material: batch.material,
        geometry_buffer: batch.geometry_buffer,
        slots: if plan.draws_instances() { batch.prototypes.clone() } else { batch.slots.clone() },
        ..DrawBatch::default()
    });
    batches.collect()
}

/// The shares of the picture that the objects of one occluder batch may hide. The bounds fall by equal ratios
/// from about a tenth of it to a few pixels, which suited the town's street and its rooftops.
fn worth_of_batch(batch: u32, batches: u32) -> Range<f32> {
    let above = |batch: u32| (-3.5 - 15.0 * batch as f32 / batches as f32).exp2();
    let min = if batch + 1 == batches { f32::MIN } else { above(batch + 1) };
    let max = if batch == 0 { f32::MAX } else { above(batch) };
    min..max
}
