//! Lines of sight, which say what a player could see where no view has looked.

use glam::Vec3;
use zlab_scenes::{AlphaMode, RayCaster, RayHit, Scene};

use super::placement::moves;
use crate::places::Places;

/// A ray goes through this many cut-outs, panes and moving objects, and then counts as getting through.
const MAX_CLEAR_LAYERS: usize = 256;

/// Whether a ray towards `target` hits what is sought before anything that is opaque and always there.
pub fn reaches(
    caster: &RayCaster,
    mut start: Vec3,
    target: Vec3,
    is_sought: impl Fn(&RayHit) -> bool,
) -> bool {
    let scene = caster.scene();
    for _ in 0..MAX_CLEAR_LAYERS {
        let Some(hit) = caster.first_shown(start, target - start, 1.001) else { return false };
        let is_opaque = scene.materials[scene.objects[hit.object].material].alpha == AlphaMode::Opaque;
        if is_sought(&hit) || (is_opaque && !moves(scene, hit.object)) {
            return is_sought(&hit);
        }
        start = start.lerp(target, hit.distance + 1e-4);
    }
    true
}

/// The corners of one of an object's triangles, in the world.
pub fn random_triangle(scene: &Scene, object: usize, random: &mut fastrand::Rng) -> [Vec3; 3] {
    let object = &scene.objects[object];
    let mesh = &scene.meshes[object.mesh];
    mesh.triangle(random.usize(..mesh.triangle_count())).map(|it| object.transform.transform_point3(it))
}

pub fn centre([a, b, c]: [Vec3; 3]) -> Vec3 {
    (a + b + c) / 3.0
}

/// A point beyond the scene, in any direction from `target`.
pub fn random_outside(places: &Places, target: Vec3, random: &mut fastrand::Rng) -> Vec3 {
    let outwards = Vec3::from([(); 3].map(|()| random.f32() - 0.5)).normalize_or(Vec3::Y);
    target + outwards * 2.0 * places.bounds.radius()
}
