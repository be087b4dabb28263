//! The CPU's share of culling: which objects are in the frustum, in what order, and in which batches.

use rustc_hash::FxHashMap;
use zlab_shaders::shared::Candidate;

use super::Frame;
use super::batches::{Batch, Batcher, Round};
use super::surfaces::Paint;
use crate::error::Result;
use crate::gpu::Buffer;
use crate::order::sort_key;
use crate::scene::Alpha;
use crate::settings::{Order, Submit};

/// Each cluster that might be drawn takes memory in every frame, however few of them are.
const MOST_CLUSTERS: u64 = 1 << 21;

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

/// An object, and its mesh at the level of detail that the view calls for: first whole, then a piece of it.
#[derive(Clone, Copy)]
pub(crate) struct Pick {
    pub object: u32,
    pub mesh: u32,
}

impl Pick {
    pub fn is_blended(&self, frame: &Frame) -> bool {
        frame.scene.looks[frame.scene.objects[self.object as usize].look as usize].alpha == Alpha::Blend
    }

    /// To the nearest point of the object's bounds.
    fn distance(&self, frame: &Frame) -> f32 {
        let (eye, bounds) = (frame.view.camera.eye, frame.geometry.bounds[self.object as usize]);
        eye.distance(eye.clamp(bounds.min, bounds.max))
    }

    /// The width in pixels of the sphere around the object.
    fn span(&self, frame: &Frame) -> f32 {
        2.0 * frame.geometry.bounds[self.object as usize].radius()
            / frame.view.pixel_size_at(self.distance(frame))
    }
}

/// What may be seen, in the scene's order.
pub(crate) fn pick(frame: &mut Frame) -> Vec<Pick> {
    let (scene, geometry, settings) = (frame.scene, frame.geometry, frame.settings);
    let whole = |pick: &Pick| &geometry.whole[pick.mesh as usize];
    let triangles = |picks: &[Pick]| picks.iter().map(|pick| u64::from(whole(pick).triangles)).sum::<u64>();
    let original = |object: u32| Pick { object, mesh: scene.objects[object as usize].mesh };

    frame.counters.survive("scene", scene.objects.len() as u64, scene.triangles);
    let (all, frustum) = (0..scene.objects.len() as u32, frame.view.frustum());
    let is_seen = |&object: &u32| !settings.frustum || frustum.may_see(geometry.bounds[object as usize]);
    let mut picks: Vec<Pick> = match frame.foresight {
        Some(foresight) => foresight.objects().map(original).collect(),
        None => all.filter(is_seen).map(original).collect(),
    };
    if settings.frustum && frame.foresight.is_none() {
        frame.counters.survive("frustum", picks.len() as u64, triangles(&picks));
    }
    if settings.lod_error.0 > 0 {
        picks.iter_mut().for_each(|pick| pick.mesh = simplest_mesh(frame, *pick));
    }
    match frame.foresight {
        Some(foresight) => frame.counters.survive("oracle", picks.len() as u64, foresight.triangles),
        None if settings.lod_error.0 > 0 => {
            frame.counters.survive("detail", picks.len() as u64, triangles(&picks))
        }
        None => {}
    }

    let least_cut_span = least_cut_span(frame, &picks);
    let pieces = |pick: Pick| {
        let is_uncut = least_cut_span.is_some_and(|least| pick.span(frame) <= least);
        let offset = if is_uncut { geometry.first_uncut } else { 0 };
        whole(&pick).pieces.clone().map(move |piece| Pick { mesh: offset + piece, ..pick })
    };
    picks.into_iter().flat_map(pieces).collect()
}

/// Puts picks in draw order, and in batches.
pub(crate) fn arrange(frame: &mut Frame, picks: Vec<Pick>) -> Result<Selection> {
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

/// The span below which objects must each be a single cluster, to keep within [`MOST_CLUSTERS`].
fn least_cut_span(frame: &Frame, picks: &[Pick]) -> Option<f32> {
    let clusters = |pick: &Pick| u64::from(frame.geometry.whole[pick.mesh as usize].clusters);
    // The triangle filter and the tessellator need clusters of their own size.
    let may_be_uncut = frame.settings.draws_clusters() && !frame.settings.tessellates();
    if !may_be_uncut || picks.iter().map(clusters).sum::<u64>() <= MOST_CLUSTERS {
        return None;
    }
    let mut spans = Vec::from_iter(picks.iter().map(|pick| (pick.span(frame), clusters(pick))));
    radsort::sort_by_key(&mut spans, |&(span, _)| -span);
    let mut total = 0;
    let first_past = spans.iter().find(|(_, clusters)| {
        total += clusters;
        total > MOST_CLUSTERS
    });
    first_past.map(|&(span, _)| span)
}

fn simplest_mesh(frame: &Frame, pick @ Pick { object, mesh }: Pick) -> u32 {
    let pixel = frame.view.shown_pixel_size_at(pick.distance(frame));
    let tolerance = frame.settings.lod_error.0 as f32 * pixel / frame.scene.objects[object as usize].scale;
    let levels = frame.geometry.levels[mesh as usize].iter();
    levels.take_while(|level| level.error <= tolerance).last().map_or(mesh, |level| level.mesh)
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
