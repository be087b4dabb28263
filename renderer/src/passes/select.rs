//! Puts the picked objects in draw order, and in batches.

use rustc_hash::FxHashMap;
use zlab_shaders::shared::Candidate;

use super::Frame;
use super::batches::{Batch, Batcher, Round};
use super::pick::Pick;
use super::surfaces::Paint;
use crate::error::Result;
use crate::gpu::Buffer;
use crate::order::sort_key;
use crate::settings::{Order, Submit};

pub(crate) struct Selection {
    /// In draw order: opaque ones, then blended ones from back to front.
    pub candidates: Vec<Candidate>,
    pub batches: Vec<Batch>,
    /// The first is opaque, even if it is empty, so that something always clears the targets.
    pub rounds: Vec<Round>,
    /// Of all the candidates together.
    pub clusters: usize,
    pub candidate_buffer: Buffer,
    pub batch_buffer: Buffer,
    /// With `submit=instanced`, each candidate's object, so that those of a batch lie together.
    pub instances: Option<Buffer>,
}

impl Selection {
    /// With their numbers.
    pub fn rounds_for(&self, paint: Paint) -> impl Iterator<Item = (usize, &Round)> {
        self.rounds.iter().enumerate().filter(move |(_, round)| round.is_blended == (paint == Paint::Blend))
    }
}

pub(crate) fn select(frame: &mut Frame, picks: Vec<Pick>) -> Result<Selection> {
    let (scene, geometry, settings) = (frame.scene, frame.geometry, frame.settings);
    let look = |pick: &Pick| scene.objects[pick.object as usize].look;
    let mesh = |pick: &Pick| &geometry.meshes[pick.mesh as usize];
    let (mut blended, mut opaque): (Vec<Pick>, Vec<Pick>) =
        picks.into_iter().partition(|pick| pick.is_blended(frame));
    sort(frame, &mut opaque, settings.order);
    sort(frame, &mut blended, Order::BackToFront);
    match settings.submission() {
        Submit::Direct => {}
        Submit::Instanced => gather(&mut opaque, |pick| (look(pick), pick.mesh)),
        Submit::Indirect => gather(&mut opaque, |pick| (look(pick), mesh(pick).page)),
    }

    let mut batcher = Batcher::new(frame);
    opaque.into_iter().chain(blended).for_each(|pick| batcher.add(pick));
    batcher.finish(frame)
}

fn sort(frame: &Frame, picks: &mut [Pick], order: Order) {
    let center = |object: u32| frame.scene.objects[object as usize].center;
    if order != Order::Scene {
        radsort::sort_by_cached_key(picks, |it| {
            sort_key((order, frame.settings.seed.0), &frame.view.camera, it.object, center(it.object))
        });
    }
}

/// Brings objects with one state together, behind the first of them, and keeps their order.
fn gather<State: Eq + std::hash::Hash>(picks: &mut [Pick], state: impl Fn(&Pick) -> State) {
    let mut ranks = FxHashMap::default();
    radsort::sort_by_cached_key(picks, |pick| {
        let next = ranks.len() as u32;
        *ranks.entry(state(pick)).or_insert(next)
    });
}
