//! Where objects are, and how large, at rest or at a moment.

use glam::Affine3A;
use zlab_scenes::{Aabb, Moment, Pose, Scene};

#[derive(Clone, Copy, Debug)]
pub struct Placed {
    /// Its bounds in the world.
    pub bounds: Aabb,
    /// The most that a unit of its mesh is stretched.
    pub scale: f32,
}

pub struct Placement<'a> {
    scene: &'a Scene,
    pose: Option<Pose>,
}

impl<'a> Placement<'a> {
    pub fn at(scene: &'a Scene, moment: Option<Moment>) -> Self {
        Self { scene, pose: moment.map(|moment| scene.pose(moment)) }
    }

    /// Places an object, given the bounds of its mesh at rest.
    pub fn of(&self, object: usize, mesh_bounds: Aabb) -> Placed {
        let own = &self.scene.objects[object];
        let Some((pose, place)) = self.pose.as_ref().zip(place_in_motion(self.scene, object)) else {
            return Placed::new(mesh_bounds, &own.transform);
        };
        let Some(deformed) = self.scene.motion.deformation_of(own.mesh) else {
            return Placed::new(mesh_bounds, &pose.transforms[place]);
        };
        let bounds = pose.deformations[deformed].bounds;
        let placed = Placed::new(bounds, &pose.transforms[place]);
        Placed {
            scale: placed.scale * bounds.radius() / mesh_bounds.radius().max(f32::MIN_POSITIVE),
            ..placed
        }
    }
}

impl Placed {
    fn new(mesh_bounds: Aabb, transform: &Affine3A) -> Self {
        let scale = (0..3).map(|axis| transform.matrix3.col(axis).length()).fold(0.0, f32::max);
        Self { bounds: mesh_bounds.transformed(transform), scale }
    }
}

/// Whether an animation moves or deforms the object.
pub fn moves(scene: &Scene, object: usize) -> bool {
    place_in_motion(scene, object).is_some()
}

fn place_in_motion(scene: &Scene, object: usize) -> Option<usize> {
    scene.motion.objects.binary_search_by_key(&object, |it| it.object).ok()
}
