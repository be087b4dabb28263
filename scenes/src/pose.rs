//! Where everything is at one moment.

use glam::{Affine3A, DAffine3};

use crate::motion::to_world;
use crate::{Aabb, DeformedMesh, Moment, MovingObject, Scene};

/// A product of two numbers below this has a square that is still a finite float.
const MAX_MAGNITUDE: f32 = 1e9;
/// The moments at which [`Scene::swept_bounds`] looks.
const SWEEP_SAMPLES: u32 = 16;

/// The state of a scene's [`Motion`](crate::Motion) at one moment.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pose {
    /// The transform of each of [`Motion::objects`](crate::Motion::objects).
    pub transforms: Vec<Affine3A>,
    /// The shape of each of [`Motion::meshes`](crate::Motion::meshes).
    pub deformations: Vec<Deformation>,
}

/// What takes a bind pose to one shape.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Deformation {
    /// The skinning matrix of each joint, into the mesh's own space.
    pub joints: Vec<Affine3A>,
    /// The weight of each morph target.
    pub weights: Vec<f32>,
    /// A box that is sure to hold every vertex, in the mesh's own space.
    pub bounds: Aabb,
}

impl Scene {
    /// Returns the pose at a moment. The scene must be valid. The work grows with what moves, and not with the
    /// scene or its vertices.
    pub fn pose(&self, moment: Moment) -> Pose {
        let motion = &self.motion;
        let nodes = motion.nodes_at(moment);
        let to_world = to_world(&nodes);
        let origin = |mesh: &DeformedMesh| {
            mesh.joints.first().map(|joint| DAffine3::from_translation(to_world[joint.node].translation))
        };
        let transform = |it: &MovingObject| {
            let mesh = motion.deformation_of(self.objects[it.object].mesh).map(|index| &motion.meshes[index]);
            sound((it.before * mesh.and_then(origin).unwrap_or(to_world[it.node]) * it.after).as_affine3a())
        };
        let deformation = |mesh: &DeformedMesh| {
            let from_world = origin(mesh).unwrap_or_default().inverse();
            let joints =
                mesh.joints.iter().map(|it| (from_world * to_world[it.node]).as_affine3a() * it.inverse_bind);
            let joints = Vec::from_iter(joints.map(sound));
            let mut weights = nodes[mesh.node].weights.clone();
            weights.resize(mesh.bind_pose.targets().len(), 0.0);
            weights.iter_mut().filter(|it| !is_sound(**it)).for_each(|weight| *weight = 0.0);
            Deformation { bounds: mesh.bind_pose.bounds(&joints, &weights), joints, weights }
        };
        Pose {
            transforms: motion.objects.iter().map(transform).collect(),
            deformations: motion.meshes.iter().map(deformation).collect(),
        }
    }

    /// Moves the objects and the vertices to where they are at a moment, which makes that the rest pose.
    pub fn bake_pose(&mut self, moment: Moment) {
        let Pose { transforms, deformations } = self.pose(moment);
        for (moving, transform) in self.motion.objects.iter().zip(transforms) {
            self.objects[moving.object].transform = transform;
        }
        for (deformed, Deformation { joints, weights, .. }) in self.motion.meshes.iter().zip(deformations) {
            let mesh = &mut self.meshes[deformed.mesh];
            let vertices =
                (0..mesh.positions.len()).map(|it| deformed.bind_pose.deformed(it, &joints, &weights));
            (mesh.positions, mesh.normals) = vertices.unzip();
        }
    }

    /// Returns the box around one object, at rest or at a moment.
    pub fn bounds_of(&self, object: usize, moment: Option<Moment>) -> Aabb {
        let place = self.motion.objects.binary_search_by_key(&object, |it| it.object).ok();
        match moment.zip(place) {
            Some((moment, place)) => self.posed_bounds(&self.pose(moment), place),
            None => {
                self.meshes[self.objects[object].mesh].bounds().transformed(&self.objects[object].transform)
            }
        }
    }

    /// Returns a box around the scene at rest and at some moments of an animation, for a camera to frame.
    pub fn swept_bounds(&self, animation: Option<usize>) -> Aabb {
        let duration = self.motion.duration(animation);
        let at = |sample: u32| {
            let pose =
                self.pose(Moment { seconds: duration * sample as f32 / SWEEP_SAMPLES as f32, animation });
            let is_sky = |place: usize| self.objects[self.motion.objects[place].object].is_sky;
            let shown = (0..pose.transforms.len())
                .filter(|&place| pose.transforms[place] != Affine3A::ZERO && !is_sky(place));
            shown.map(|place| self.posed_bounds(&pose, place)).fold(Aabb::EMPTY, Aabb::union)
        };
        (0..=SWEEP_SAMPLES).map(at).fold(self.bounds(), Aabb::union)
    }

    fn posed_bounds(&self, pose: &Pose, place: usize) -> Aabb {
        let mesh = self.objects[self.motion.objects[place].object].mesh;
        let deformed = self.motion.deformation_of(mesh).map(|index| pose.deformations[index].bounds);
        deformed.unwrap_or_else(|| self.meshes[mesh].bounds()).transformed(&pose.transforms[place])
    }
}

fn is_sound(number: f32) -> bool {
    number.abs() < MAX_MAGNITUDE
}

/// Finite keys can still multiply to more than a float holds. What they throw that far shrinks to a point.
fn sound(transform: Affine3A) -> Affine3A {
    if transform.to_cols_array().into_iter().all(is_sound) { transform } else { Affine3A::ZERO }
}
