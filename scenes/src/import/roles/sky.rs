//! Finds a sky dome or box by its shape and its material.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::names;
use crate::pick::{Ray, intersect};
use crate::{Aabb, Object, Scene, Slot};

/// A sky may be several shells, such as clouds inside a gradient.
const MAX_SHELLS: usize = 3;

/// No sky has more triangles than this, and testing more would slow loading.
const MAX_TRIANGLES: usize = 200_000;

/// Rays go up from the middle of the level, to this many sides at each of these heights on the unit sphere.
const SIDES: u8 = 8;
const HEIGHTS: [f32; 3] = [0.3, 0.6, 0.9];

/// Marks the objects that are the sky, and returns their indices.
pub fn recognise(scene: &mut Scene) -> Vec<usize> {
    let bounds = scene.object_bounds();
    let mut found = Vec::new();
    for _ in 0..MAX_SHELLS {
        let Some(shell) = outer_shell(scene, &bounds) else { break };
        shell.iter().for_each(|&object| scene.objects[object].is_sky = true);
        found.extend(shell);
    }
    found
}

/// The objects that together are a sky around all the others, if any are. A box may be six objects.
fn outer_shell(scene: &Scene, bounds: &[Aabb]) -> Option<Vec<usize>> {
    let left =
        || (0..bounds.len()).filter(|&it| !scene.objects[it].is_sky && !scene.objects[it].is_collapsed());
    let whole = left().map(|it| bounds[it]).fold(Aabb::EMPTY, Aabb::union);
    let height = whole.max.y - whole.min.y;
    let is_large = |object: usize| bounds[object].radius() > 0.4 * height;
    let may_be_sky = |object: usize| is_large(object) && has_sky_material(scene, &scene.objects[object]);
    let reaches_top = |object: usize| bounds[object].max.y > whole.max.y - 0.02 * height;
    let mut shell = Vec::from_iter(left().filter(|&it| reaches_top(it) && may_be_sky(it)));
    let triangles = shell.iter().map(|&it| scene.meshes[scene.objects[it].mesh].triangle_count());
    if shell.is_empty() || triangles.sum::<usize>() > MAX_TRIANGLES {
        return None;
    }
    let around = shell.iter().map(|&it| bounds[it]).fold(Aabb::EMPTY, Aabb::union);

    // The bottom of a box is as wide as its sides, and nothing stands on it.
    let is_bottom = |object: usize| {
        let is_as_wide =
            bounds[object].half_extent().xz().abs_diff_eq(around.half_extent().xz(), 0.02 * height);
        is_as_wide && bounds[object].max.y < around.min.y + 0.02 * height && may_be_sky(object)
    };
    let inside = left().filter(|it| shell.binary_search(it).is_err());
    let (bottoms, others): (Vec<usize>, Vec<usize>) = inside.partition(|&it| is_bottom(it));
    let mut level = others.iter().map(|&it| bounds[it]).fold(Aabb::EMPTY, Aabb::union);
    if level.min.y > around.min.y + 0.1 * height {
        shell.extend(bottoms);
    } else {
        level = bottoms.iter().map(|&it| bounds[it]).fold(level, Aabb::union);
    }
    (!level.is_empty() && is_sky_around(scene, &shell, around, level)).then_some(shell)
}

/// A sky takes no light. Formats such as OBJ cannot say that, so there its name has to.
fn has_sky_material(scene: &Scene, object: &Object) -> bool {
    let material = &scene.materials[object.material];
    let glows = material.emissive.max_element() > 0.2 || material.map(Slot::Emissive).is_some();
    material.is_unlit || glows || is_called_sky(scene, object)
}

fn is_called_sky(scene: &Scene, object: &Object) -> bool {
    let names = [&*object.name, &scene.meshes[object.mesh].name, &scene.materials[object.material].name];
    names.into_iter().any(names::is_sky)
}

/// Whether the shell covers the level as a sky does, and not as the walls of an unlit room do.
fn is_sky_around(scene: &Scene, shell: &[usize], around: Aabb, level: Aabb) -> bool {
    let start = around.center().with_y(level.center().y);
    let mut distances = Vec::new();
    for height in HEIGHTS {
        for side in 0..SIDES {
            let aside = Vec2::from_angle(0.1 + TAU * f32::from(side) / f32::from(SIDES));
            let direction =
                Vec3::new(aside.x, 0.0, aside.y) * (1.0 - height * height).sqrt() + Vec3::Y * height;
            distances.extend(distance_to(scene, shell, Ray { start, direction }));
        }
    }
    if distances.len() < HEIGHTS.len() * usize::from(SIDES) * 9 / 10 {
        return false;
    }
    let level_height = level.max.y - level.min.y;
    // The ray is off centre, since the triangles of a disc all meet there.
    let down =
        Ray { start: start + around.half_extent() * Vec3::new(0.013, 0.0, 0.007), direction: Vec3::NEG_Y };
    let is_floor =
        distance_to(scene, shell, down).is_some_and(|it| it < 0.5 * level_height + 0.01 * around.radius());

    let nearest = distances.iter().copied().fold(f32::INFINITY, f32::min);
    let farthest = distances.iter().copied().fold(0.0, f32::max);
    let is_far = nearest > 2.0 * level.radius();
    let is_round = farthest < 1.2 * nearest;
    let is_named = shell.iter().any(|&it| is_called_sky(scene, &scene.objects[it]));
    let is_high = around.max.y - level.min.y > 1.5 * level_height;
    !is_floor && is_high && (is_far || is_round || is_named)
}

/// How far along a ray the nearest surface of `objects` is that would be drawn from there.
fn distance_to(scene: &Scene, objects: &[usize], ray: Ray) -> Option<f32> {
    let mut nearest = None::<f32>;
    for object in objects.iter().map(|&it| &scene.objects[it]) {
        let to_mesh = object.transform.inverse();
        let local = Ray {
            start: to_mesh.transform_point3(ray.start),
            direction: to_mesh.transform_vector3(ray.direction),
        };
        let mesh = &scene.meshes[object.mesh];
        let is_double_sided = scene.materials[object.material].double_sided;
        let hits =
            (0..mesh.triangle_count()).filter_map(|it| intersect(local, mesh.triangle(it), is_double_sided));
        nearest = hits.chain(nearest).reduce(f32::min);
    }
    nearest
}
