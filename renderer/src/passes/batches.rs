//! Cuts the ordered objects into batches, each of which one call draws, and the batches into rounds.
//!
//! Nothing is read back, so a round is sized for the worst case: that none of its triangles is culled.

use std::ops::Range;

use zlab_shaders::shared::{self, Candidate};

use super::Frame;
use super::pick::Pick;
use super::select::Selection;
use crate::error::Result;
use crate::scene::{Alpha, Geometry, SceneData};
use crate::settings::Submit;

pub(crate) struct Batch {
    pub look: u32,
    pub page: u32,
    pub candidates: Range<u32>,
    /// In the buffer of draws.
    pub slots: Range<u32>,
    /// Where its triangles would be among the frame's, if none were culled.
    pub triangles: Range<u32>,
    first_in_round: u32,
}

/// Batches that are drawn together. With the triangle filter, one index buffer has room for them all.
#[derive(Default)]
pub(crate) struct Round {
    pub is_blended: bool,
    pub batches: Range<usize>,
    pub candidates: Range<u32>,
    triangles: u32,
}

pub(super) struct Batcher<'a> {
    scene: &'a SceneData,
    geometry: &'a Geometry,
    submit: Submit,
    draws_clusters: bool,
    most_slots: u32,
    /// The triangles that a round may have.
    budget: Option<u32>,
    candidates: Vec<Candidate>,
    batches: Vec<Batch>,
    rounds: Vec<Round>,
    slots: u32,
    triangles: u32,
}

impl<'a> Batcher<'a> {
    pub fn new(frame: &Frame<'a>) -> Self {
        let settings = frame.settings;
        Self {
            scene: frame.scene,
            geometry: frame.geometry,
            submit: settings.submission(),
            draws_clusters: settings.draws_clusters(),
            most_slots: frame.scene.gpu.limits().max_draw_indirect_count,
            budget: settings.round_budget(),
            candidates: Vec::new(),
            batches: Vec::new(),
            rounds: vec![Round::default()],
            slots: 0,
            triangles: 0,
        }
    }

    /// An object that is too large for one round or one call goes in as several sections.
    pub fn add(&mut self, pick: Pick) {
        let mesh = &self.geometry.meshes[pick.mesh as usize];
        let cluster_size = self.geometry.layout.cluster_size.unwrap_or(0);
        let most_clusters = match self.budget {
            Some(budget) if mesh.triangles > budget => budget / cluster_size,
            _ if self.draws_clusters => self.most_slots,
            _ => u32::MAX,
        };
        if mesh.clusters <= most_clusters {
            return self.add_section(pick, 0..mesh.clusters, mesh.triangles);
        }
        for first in (0..mesh.clusters).step_by(most_clusters as usize) {
            let clusters = most_clusters.min(mesh.clusters - first);
            self.add_section(pick, first..first + clusters, clusters * cluster_size);
        }
    }

    fn add_section(&mut self, Pick { object, mesh }: Pick, clusters: Range<u32>, triangles: u32) {
        let info = &self.scene.objects[object as usize];
        let (look, page) = (&self.scene.looks[info.look as usize], self.geometry.meshes[mesh as usize].page);
        let (index, is_blended) = (self.candidates.len() as u32, look.alpha == Alpha::Blend);
        let slots = if self.draws_clusters { clusters.len() as u32 } else { 1 };

        // The shader that fills an index buffer reads one page.
        let same_page = self.batches.last().is_none_or(|batch| batch.page == page);
        let has_room = |round: &Round| {
            self.budget.is_none_or(|budget| same_page && round.triangles + triangles <= budget)
        };
        let mut round =
            self.rounds.pop_if(|round| round.is_blended == is_blended && has_room(round)).unwrap_or(Round {
                is_blended,
                batches: self.batches.len()..self.batches.len(),
                candidates: index..index,
                triangles: 0,
            });
        let shares_call = match self.submit {
            Submit::Direct => false,
            Submit::Instanced => self.candidates.last().is_some_and(|last| last.mesh == mesh),
            Submit::Indirect => true,
        };
        let continues = |batch: &mut Batch| {
            let shares_state =
                shares_call && !round.batches.is_empty() && same_page && batch.look == info.look;
            shares_state && batch.slots.len() as u32 <= self.most_slots - slots
        };
        let mut batch = self.batches.pop_if(continues).unwrap_or(Batch {
            look: info.look,
            page,
            candidates: index..index,
            slots: self.slots..self.slots,
            triangles: self.triangles..self.triangles,
            first_in_round: round.candidates.start,
        });

        self.candidates.push(Candidate {
            object,
            mesh,
            batch: self.batches.len() as u32,
            flags: look.flags(),
            first_cluster: clusters.start,
            clusters: clusters.len() as u32,
            first_slot: self.slots,
            first_history: self.geometry.first_clusters[object as usize]
                + self.geometry.meshes[mesh as usize].earlier_clusters,
            first_fate: info.first_triangle + self.geometry.meshes[mesh as usize].earlier_triangles,
        });
        self.slots += slots;
        self.triangles = self.triangles.saturating_add(triangles);
        (batch.candidates.end, batch.slots.end, batch.triangles.end) =
            (index + 1, self.slots, self.triangles);
        self.batches.push(batch);
        (round.candidates.end, round.batches.end) = (index + 1, self.batches.len());
        round.triangles = round.triangles.saturating_add(triangles);
        self.rounds.push(round);
    }

    pub fn finish(self, frame: &mut Frame) -> Result<Selection> {
        let Self { candidates, batches, rounds, .. } = self;
        let for_device = |batch: &Batch| shared::Batch {
            first_candidate: batch.candidates.start,
            end_candidate: batch.candidates.end,
            first_slot: batch.slots.start,
            first_in_round: batch.first_in_round,
        };
        // A frame that the device does not cull should not pay for telling it.
        let (shared_candidates, shared_batches) = match frame.settings.culls_on_device() {
            true => (&candidates[..], batches.iter().map(for_device).collect()),
            false => (&[][..], Vec::new()),
        };
        let instances = (frame.settings.submit == Submit::Instanced).then(|| {
            let objects =
                candidates.iter().map(|candidate| frame.scene.device_object(candidate.object as usize));
            frame.recorder.upload(&objects.collect::<Vec<_>>())
        });
        Ok(Selection {
            instances: instances.transpose()?,
            candidate_buffer: frame.recorder.upload(shared_candidates)?,
            batch_buffer: frame.recorder.upload(&shared_batches)?,
            clusters: candidates.iter().map(|candidate| candidate.clusters as usize).sum(),
            candidates,
            batches,
            rounds,
        })
    }
}
