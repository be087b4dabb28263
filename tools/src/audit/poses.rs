//! The moments of a scene's animations at which its assets need the most detail.

use std::collections::BTreeMap;

use zlab_scenes::{Camera, Deformation, Moment, Scene};

use super::placement::Placement;
use super::screen;
use super::usage::Usage;

/// Each animation is looked at in this many moments, or in fewer where there are so many that they pass the total.
const MOMENTS_EACH: usize = 32;
const MIN_MOMENTS_EACH: usize = 4;
const MOMENTS_IN_ALL: usize = 256;

/// A view at which a moving object is as large as it ever gets.
pub struct LargestPose {
    pub object: usize,
    pub camera: Camera,
    pub pixels_per_unit: f32,
}

/// Moments spread over every animation, each playing by itself.
fn moments(scene: &Scene) -> Vec<Moment> {
    let animations = scene.motion.animations.len();
    let each = (MOMENTS_IN_ALL / animations.max(1)).clamp(MIN_MOMENTS_EACH, MOMENTS_EACH);
    let mut moments = Vec::new();
    for animation in 0..animations {
        let duration = scene.motion.duration(Some(animation));
        for step in 0..each {
            let mut moment = Moment::at(duration * (step as f32 + 0.5) / each as f32);
            moment.animation = Some(animation);
            moments.push(moment);
        }
    }
    moments
}

/// The largest pose of each pair of a mesh and a material among `objects`, from the places of the views so far.
/// If the eye `can_turn`, it looks at the object.
pub fn largest(usage: &Usage, objects: &[usize], can_turn: bool) -> Vec<LargestPose> {
    let scene = usage.scene;
    let mut largest = BTreeMap::<(usize, usize), LargestPose>::new();
    for moment in if objects.is_empty() { Vec::new() } else { moments(scene) } {
        let placement = Placement::at(scene, Some(moment));
        for &object in objects {
            let own = &scene.objects[object];
            let placed = placement.of(object, usage.mesh_bounds[own.mesh]);
            for view in &usage.cameras {
                let pixels_per_unit = screen::pixels_per_unit(view, usage.size, placed);
                let known = largest.get(&(own.mesh, own.material)).map_or(0.0, |it| it.pixels_per_unit);
                if pixels_per_unit.is_nan() || pixels_per_unit <= known {
                    continue;
                }
                let turned =
                    Camera::look_at(view.eye, placed.bounds.center()).with_projection(view.projection);
                let camera = if can_turn && turned.is_valid() { turned } else { *view };
                if screen::is_in_frustum(&camera, usage.size, placed.bounds) {
                    let camera = camera.with_moment(Some(moment));
                    largest.insert((own.mesh, own.material), LargestPose { object, camera, pixels_per_unit });
                }
            }
        }
    }
    largest.into_values().collect()
}

/// Up to `count` moments at which a mesh has shapes that are far from each other, and from its shape at the start.
/// There are none if it is rigid.
pub fn most_deformed(scene: &Scene, mesh: usize, count: usize) -> Vec<(Moment, Deformation)> {
    let Some(place) = scene.motion.deformation_of(mesh) else { return Vec::new() };
    let shape_at = |moment| scene.pose(moment).deformations.swap_remove(place);
    let mut left = Vec::from_iter(moments(scene).into_iter().map(|moment| (moment, shape_at(moment))));
    let start = shape_at(Moment::at(0.0));
    let mut chosen: Vec<(Moment, Deformation)> = Vec::new();
    while chosen.len() < count {
        let novelty = |index: usize| {
            let known = chosen.iter().map(|(_, shape)| shape).chain([&start]);
            known.map(|shape| distance(shape, &left[index].1)).fold(f32::INFINITY, f32::min)
        };
        let Some(next) = (0..left.len()).max_by(|&a, &b| novelty(a).total_cmp(&novelty(b))) else { break };
        chosen.push(left.swap_remove(next));
    }
    chosen
}

/// How far the joints turn, and the morph weights change, between two shapes.
fn distance(a: &Deformation, b: &Deformation) -> f32 {
    let turns = a.joints.iter().zip(&b.joints).flat_map(|(a, b)| (a.matrix3 - b.matrix3).to_cols_array());
    let morphs = a.weights.iter().zip(&b.weights).map(|(a, b)| a - b);
    turns.chain(morphs).map(|step| step * step).sum()
}
