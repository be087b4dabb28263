//! The CPU's share of culling: which objects are in the frustum, in what order, and in which batches.

use std::collections::HashMap;

use zlab_shaders::shared::Candidate;

use super::Frame;
use super::batches::{Batch, Batcher, Round};
use crate::error::Result;
use crate::gpu::Buffer;
use crate::scene::Alpha;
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
}

pub(crate) fn select(frame: &mut Frame) -> Result<Selection> {
    let (scene, geometry, settings) = (frame.scene, frame.geometry, frame.settings);
    let info = |object: u32| &scene.objects[object as usize];
    let mesh = |object: u32| &geometry.meshes[info(object).mesh as usize];

    frame.counters.survive("scene", scene.objects.len() as u64, scene.triangles);
    let objects = match frame.foresight {
        Some(foresight) => {
            frame.counters.survive("oracle", foresight.objects().len() as u64, foresight.triangles);
            foresight.objects().collect()
        }
        None if settings.frustum => {
            let frustum = frame.view.frustum();
            let seen: Vec<u32> = (0..scene.objects.len() as u32)
                .filter(|&object| frustum.may_see(geometry.bounds[object as usize]))
                .collect();
            let triangles: u32 = seen.iter().map(|&object| mesh(object).triangles).sum();
            frame.counters.survive("frustum", seen.len() as u64, triangles);
            seen
        }
        None => (0..scene.objects.len() as u32).collect(),
    };

    let is_blended = |&object: &u32| scene.looks[info(object).look as usize].alpha == Alpha::Blend;
    let (mut blended, mut opaque): (Vec<u32>, Vec<u32>) = objects.into_iter().partition(is_blended);
    sort(frame, &mut opaque, settings.order);
    sort(frame, &mut blended, Order::BackToFront);
    if settings.submit == Submit::Indirect {
        gather(&mut opaque, |object| (info(object).look, mesh(object).page));
    }

    let mut batcher = Batcher::new(frame);
    opaque.into_iter().chain(blended).for_each(|object| batcher.add(object));
    batcher.finish(frame)
}

/// Stable, so that objects at one depth stay in scene order whatever else is culled.
fn sort(frame: &Frame, objects: &mut [u32], order: Order) {
    let camera = frame.view.camera;
    let forward = camera.forward();
    let depth =
        |object: u32| ordered_bits((frame.scene.objects[object as usize].center - camera.eye).dot(forward));
    let seed = u64::from(frame.settings.seed.0) << 32;
    match order {
        Order::Scene => {}
        Order::FrontToBack => objects.sort_by_cached_key(|&object| depth(object)),
        Order::BackToFront => objects.sort_by_cached_key(|&object| !depth(object)),
        Order::Random => {
            objects.sort_by_cached_key(|&object| fastrand::Rng::with_seed(seed | u64::from(object)).u32(..))
        }
    }
}

/// An integer that orders as the float does.
fn ordered_bits(value: f32) -> u32 {
    if value.is_sign_negative() { !value.to_bits() } else { value.to_bits() | 1 << 31 }
}

/// Brings objects with one state together, behind the first of them, and keeps their order.
fn gather<State: Eq + std::hash::Hash>(objects: &mut [u32], state: impl Fn(u32) -> State) {
    let mut ranks = HashMap::new();
    objects.sort_by_cached_key(|&object| {
        let next = ranks.len();
        *ranks.entry(state(object)).or_insert(next)
    });
}
