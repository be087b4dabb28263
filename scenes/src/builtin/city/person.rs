//! A skinned person who stands on the origin and faces +X, and a cycle of walking.

use std::f32::consts::TAU;

use glam::{Quat, Vec3, vec3};

use super::palette::{HAIR, JOINERY, RUBBER, SKIN, TROUSERS};
use crate::builtin::procedural::{MeshBuilder, linspace, smoothstep};
use crate::{BindPose, Curve, Influence, Interpolation, Mesh};

/// The seconds that two steps take.
const STRIDE_SECONDS: f32 = 1.1;
const KEYS_PER_STRIDE: usize = 16;
/// A limb bends over this far on either side of its middle joint.
const BEND: f32 = 0.07;

/// A joint of the skeleton.
pub struct Bone {
    /// The number of the bone that it hangs from.
    pub parent: Option<usize>,
    /// Where it is in the bind pose.
    pub position: Vec3,
    /// Its mean angle about Z in radians, how far it swings either way, and how far into the stride it starts.
    swing: [f32; 3],
}

/// The hips come first. Then each side has a thigh, a shin, an upper arm and a forearm.
pub fn skeleton() -> Vec<Bone> {
    let mut bones = vec![Bone { parent: None, position: Vec3::Y * 0.92, swing: [-0.03, 0.02, 0.0] }];
    for (side, phase) in [(1.0, 0.0), (-1.0, 0.5)] {
        let first = bones.len();
        bones.extend([
            Bone { parent: Some(0), position: vec3(0.0, 0.9, 0.09 * side), swing: [0.12, 0.42, phase] },
            Bone {
                parent: Some(first),
                position: vec3(0.0, 0.5, 0.09 * side),
                swing: [-0.45, 0.42, phase - 0.25],
            },
            Bone { parent: Some(0), position: vec3(0.0, 1.42, 0.24 * side), swing: [0.0, 0.4, phase + 0.5] },
            Bone {
                parent: Some(first + 2),
                position: vec3(0.0, 1.14, 0.24 * side),
                swing: [0.4, 0.25, phase + 0.5],
            },
        ]);
    }
    bones
}

impl Bone {
    /// Its rotation over one stride.
    pub fn walk(&self) -> Curve {
        let [mean, amplitude, phase] = self.swing;
        let times = linspace(0.0, STRIDE_SECONDS, KEYS_PER_STRIDE);
        let angle = |time: &f32| mean + amplitude * (TAU * (time / STRIDE_SECONDS + phase)).sin();
        let values = times.iter().flat_map(|time| Quat::from_rotation_z(angle(time)).to_array()).collect();
        Curve::new(times, values, Interpolation::Linear).expect("the keys are in order")
    }
}

/// Builds a person in one of several outfits.
pub fn build(outfit: usize) -> (Mesh, BindPose) {
    let [skin, hair, coat, trousers] =
        [SKIN, HAIR, JOINERY, TROUSERS].map(|tints| tints[outfit % tints.len()]);
    let bones = skeleton();
    let mut body = MeshBuilder::default();
    body.color(skin).sphere(8, Vec3::Y * 1.62, vec3(0.1, 0.12, 0.09));
    body.color(hair).sphere(8, vec3(-0.025, 1.665, 0.0), vec3(0.1, 0.1, 0.1));
    body.color(coat).sphere(10, Vec3::Y * 1.17, vec3(0.14, 0.36, 0.22));
    // For each vertex, the limb's upper bone, whose lower one is next in the skeleton.
    let mut limbs = vec![None; body.vertex_count()];
    for upper in (1..bones.len()).step_by(2) {
        let top = bones[upper].position;
        let middle = bones[upper + 1].position.y;
        let is_leg = upper % 4 == 1;
        let (end, radius, cloth) = if is_leg { (0.07, 0.08, trousers) } else { (0.88, 0.052, coat) };
        let rings =
            [(0.7, end), (0.85, middle - BEND), (0.9, middle + BEND), (1.0, top.y), (0.0, top.y + 0.05)];
        body.origin(top.with_y(0.0)).color(cloth).lathe(6, &rings.map(|(girth, y)| (girth * radius, y)));
        match is_leg {
            true => body.color(RUBBER).post(Vec3::X * 0.04, vec3(0.24, 0.08, 0.1)),
            false => body.color(skin).sphere(6, Vec3::Y * 0.85, Vec3::splat(0.045)),
        };
        limbs.resize(body.vertex_count(), Some(upper));
    }

    let mesh = body.finish();
    let shares = |(limb, position): (&Option<usize>, &Vec3)| {
        let Some(upper) = *limb else { return vec![Influence { joint: 0, weight: 1.0 }] };
        let above = smoothstep(-2.0 * BEND, 2.0 * BEND, position.y - bones[upper + 1].position.y);
        vec![
            Influence { joint: upper as u32, weight: above },
            Influence { joint: upper as u32 + 1, weight: 1.0 - above },
        ]
    };
    let influences = limbs.iter().zip(&mesh.positions).map(shares).collect();
    let bind_pose = BindPose::new(mesh.positions.clone(), mesh.normals.clone(), influences, Vec::new());
    (mesh, bind_pose.expect("every vertex has its influences"))
}
