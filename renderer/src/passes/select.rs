//! The CPU's share of culling: which objects are in the frustum, in what order, and in which batches.

use std::collections::HashMap;
use std::ops::Range;

use zlab_shaders::shared::{self, Candidate, Draw, FLAG_BLENDED};

use super::Frame;
use crate::error::Result;
use crate::gpu::Buffer;
use crate::scene::{Alpha, Geometry};
use crate::settings::{Occlusion, Order, Submit};

pub(crate) struct Selection {
    /// In draw order: opaque ones, then blended ones from back to front.
    pub candidates: Vec<Candidate>,
    pub batches: Vec<Batch>,
    pub first_blended_batch: usize,
    pub candidate_buffer: Buffer,
    pub batch_buffer: Buffer,
}

/// A run of candidates that one call draws.
pub(crate) struct Batch {
    pub look: u32,
    pub candidates: Range<u32>,
}

pub(crate) fn select(frame: &mut Frame) -> Result<Selection> {
    let (scene, settings) = (frame.scene, frame.settings);
    let frustum = frame.view.frustum();
    let (mut blended, mut opaque): (Vec<u32>, Vec<u32>) = (0..scene.objects.len() as u32)
        .filter(|&object| !settings.frustum || frustum.may_see(scene.objects[object as usize].bounds))
        .partition(|&object| scene.looks[scene.objects[object as usize].look as usize].alpha == Alpha::Blend);

    sort(frame, &mut opaque, settings.order);
    sort(frame, &mut blended, Order::BackToFront);
    let most_in_batch = match settings.submit {
        Submit::Direct => 1,
        Submit::Indirect => {
            gather(&mut opaque, |object| scene.objects[object as usize].look);
            scene.gpu.limits().max_draw_indirect_count as usize
        }
    };

    let (mut candidates, mut batches) = (Vec::new(), Vec::<Batch>::new());
    for object in opaque.into_iter().chain(blended) {
        let (info, index) = (&scene.objects[object as usize], candidates.len() as u32);
        match batches.last_mut() {
            Some(batch) if batch.look == info.look && batch.candidates.len() < most_in_batch => {
                batch.candidates.end += 1
            }
            _ => batches.push(Batch { look: info.look, candidates: index..index + 1 }),
        }
        let flags = if scene.looks[info.look as usize].alpha == Alpha::Blend { FLAG_BLENDED } else { 0 };
        candidates.push(Candidate { object, mesh: info.mesh, batch: batches.len() as u32 - 1, flags });
    }

    frame.counters.survive("scene", scene.objects.len() as u64, scene.triangles);
    if settings.frustum {
        let triangles =
            candidates.iter().map(|candidate| frame.geometry.meshes[candidate.mesh as usize].triangles);
        frame.counters.survive("frustum", candidates.len() as u64, triangles.sum::<u32>());
    }

    // A frame that the device does not cull should not pay for telling it.
    let shared_count = if settings.occlusion == Occlusion::Off { 0 } else { usize::MAX };
    let device_batches: Vec<_> = (batches.iter().take(shared_count))
        .map(|batch| shared::Batch {
            first_candidate: batch.candidates.start,
            end_candidate: batch.candidates.end,
        })
        .collect();
    Ok(Selection {
        candidate_buffer: frame.recorder.upload(&candidates[..candidates.len().min(shared_count)])?,
        batch_buffer: frame.recorder.upload(&device_batches)?,
        first_blended_batch: batches
            .partition_point(|batch| scene.looks[batch.look as usize].alpha != Alpha::Blend),
        candidates,
        batches,
    })
}

/// Stable, so that objects at one depth stay in scene order whatever else is culled.
fn sort(frame: &Frame, objects: &mut [u32], order: Order) {
    let camera = frame.view.camera;
    let forward = camera.forward();
    let depth = |object: u32| {
        ordered_bits((frame.scene.objects[object as usize].bounds.center() - camera.eye).dot(forward))
    };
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

pub(crate) fn whole_object(geometry: &Geometry, candidate: &Candidate) -> Draw {
    let mesh = &geometry.meshes[candidate.mesh as usize];
    Draw {
        index_count: 3 * mesh.triangles,
        instance_count: 1,
        first_index: mesh.first_index,
        vertex_offset: mesh.vertex_offset,
        first_instance: candidate.object,
    }
}
