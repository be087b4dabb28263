//! Cuts the ordered instances into batches, each of which one call draws, and the batches into rounds.
//!
//! Nothing is read back, so a round is sized for the worst case: that none of its triangles is culled.

use std::ops::Range;
use std::rc::Rc;

use zlab_shaders::shared::{self, Candidate};

use super::candidates::{Candidates, DrawBatch, Round};
use super::frustum::Instance;
use super::oracle_visibility::OracleVisibility;
use crate::error::Result;
use crate::gpu::Recorder;
use crate::passes::inputs::Inputs;
use crate::settings::Submit;

pub(super) struct Batcher<'a> {
    inputs: Inputs<'a>,
    /// The most draws that one indirect call may make.
    max_slots: u32,
    /// The most triangles that a round may have.
    round_budget: Option<u32>,
    candidates: Vec<Candidate>,
    batches: Vec<DrawBatch>,
    rounds: Vec<Round>,
    slots: u32,
    triangles: u32,
}

impl<'a> Batcher<'a> {
    pub fn new(inputs: Inputs<'a>) -> Self {
        Self {
            inputs,
            max_slots: inputs.scene.gpu.limits().max_draw_indirect_count,
            round_budget: inputs.plan.triangle_filter.map(|filter| filter.round_budget),
            candidates: Vec::new(),
            batches: Vec::new(),
            rounds: vec![Round::default()],
            slots: 0,
            triangles: 0,
        }
    }

    /// Adds an instance. One that is too large for a round or a call goes in as several sections.
    pub fn add(&mut self, instance: Instance) {
        let mesh = &self.inputs.geometry.meshes[instance.mesh as usize];
        let Some(cluster_size) = self.inputs.plan.cluster_size else {
            return self.add_section(instance, 0..0, mesh.triangles);
        };
        let max_clusters = match self.round_budget {
            Some(budget) if mesh.triangles > budget => budget / cluster_size,
            _ if self.inputs.plan.draws_clusters => self.max_slots,
            _ => u32::MAX,
        };
        if mesh.clusters <= max_clusters {
            return self.add_section(instance, 0..mesh.clusters, mesh.triangles);
        }
        for first in (0..mesh.clusters).step_by(max_clusters as usize) {
            let clusters = max_clusters.min(mesh.clusters - first);
            self.add_section(instance, first..first + clusters, clusters * cluster_size);
        }
    }

    fn add_section(&mut self, instance: Instance, clusters: Range<u32>, triangles: u32) {
        let Inputs { plan, scene, geometry, .. } = self.inputs;
        let object = self.inputs.object(instance.object);
        let mesh = &geometry.meshes[instance.mesh as usize];
        let index = self.candidates.len() as u32;
        let is_blended = instance.is_blended(self.inputs);
        let slots = if plan.draws_clusters { clusters.len() as u32 } else { 1 };

        // The shader that fills an index buffer reads one geometry buffer.
        let same_buffer =
            self.batches.last().is_none_or(|batch| batch.geometry_buffer == mesh.geometry_buffer);
        let has_room = |round: &Round| {
            self.round_budget.is_none_or(|budget| same_buffer && round.triangles + triangles <= budget)
        };
        let mut round =
            self.rounds.pop_if(|round| round.is_blended == is_blended && has_room(round)).unwrap_or(Round {
                is_blended,
                batches: self.batches.len()..self.batches.len(),
                candidates: index..index,
                triangles: 0,
            });
        let shares_call = match plan.submit {
            Submit::Direct => false,
            Submit::Instanced => self.candidates.last().is_some_and(|last| last.mesh == instance.mesh),
            Submit::Indirect => true,
        };
        let continues = |batch: &mut DrawBatch| {
            let shares_state = !round.batches.is_empty() && same_buffer && batch.material == object.material;
            shares_call && shares_state && batch.slots.len() as u32 <= self.max_slots - slots
        };
        let mut batch = self.batches.pop_if(continues).unwrap_or(DrawBatch {
            material: object.material,
            geometry_buffer: mesh.geometry_buffer,
            candidates: index..index,
            slots: self.slots..self.slots,
            triangles: self.triangles..self.triangles,
            first_in_round: round.candidates.start,
        });

        self.candidates.push(Candidate {
            object: instance.object,
            mesh: instance.mesh,
            batch: self.batches.len() as u32,
            flags: scene.materials[object.material as usize].flags(),
            first_cluster: clusters.start,
            clusters: clusters.len() as u32,
            first_slot: self.slots,
            first_history: geometry.first_clusters[instance.object as usize] + mesh.earlier_clusters,
            first_scene_triangle: object.first_triangle + mesh.earlier_triangles,
        });
        self.slots += slots;
        self.triangles = self.triangles.saturating_add(triangles);
        batch.candidates.end = index + 1;
        batch.slots.end = self.slots;
        batch.triangles.end = self.triangles;
        self.batches.push(batch);
        round.candidates.end = index + 1;
        round.batches.end = self.batches.len();
        round.triangles = round.triangles.saturating_add(triangles);
        self.rounds.push(round);
    }

    pub fn finish(self, recorder: &mut Recorder, oracle: Option<Rc<OracleVisibility>>) -> Result<Candidates> {
        let Self { inputs, candidates, batches, rounds, .. } = self;
        let for_device = |batch: &DrawBatch| shared::DrawBatch {
            first_candidate: batch.candidates.start,
            end_candidate: batch.candidates.end,
            first_slot: batch.slots.start,
            first_in_round: batch.first_in_round,
            clusters: 0,
        };
        // A frame that the device does not cull should not pay for telling it.
        let is_needed = inputs.plan.culls_on_device;
        let device_batches = if is_needed { batches.iter().map(for_device).collect() } else { Vec::new() };
        let instances = (inputs.plan.submit == Submit::Instanced).then(|| {
            let objects = candidates
                .iter()
                .map(|it| inputs.scene.device_object(it.object as usize, inputs.transform(it.object)));
            recorder.upload(&Vec::from_iter(objects))
        });
        Ok(Candidates {
            instances: instances.transpose()?,
            item_buffer: recorder.upload(if is_needed { &candidates[..] } else { &[] })?,
            batch_buffer: recorder.upload(&device_batches)?,
            clusters: candidates.iter().map(|candidate| candidate.clusters as usize).sum(),
            capacity: candidates.len(),
            count: recorder.upload_dispatch_size(candidates.len())?,
            is_by_prototype: false,
            items: candidates,
            batches,
            rounds,
            oracle,
        })
    }
}
