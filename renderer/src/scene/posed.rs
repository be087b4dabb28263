//! What the CPU knows of the moving objects in one frame. Its size follows what moves, and not the scene.

use glam::Vec3;
use zlab_scenes::{Aabb, Moment, Pose};
use zlab_shaders::shared;

use super::geometry::Geometry;
use super::{ObjectInfo, SceneData, greatest_scale, rounding_margin, world_bounds};

pub(crate) struct Posed {
    pub pose: Pose,
    /// These stand in for the scene's own, for each of the moving objects.
    pub objects: Vec<ObjectInfo>,
    pub bounds: Vec<Aabb>,
}

impl Posed {
    /// Returns `None` if the geometry is at rest.
    pub fn at(scene: &SceneData, geometry: &Geometry, moment: Option<Moment>) -> Option<Self> {
        let pose = scene.source.pose(moment.filter(|_| geometry.layout.is_animated)?);
        let mut posed = Self { pose, objects: Vec::new(), bounds: Vec::new() };
        for (place, moving) in scene.source.motion.objects.iter().enumerate() {
            let rest = &scene.objects[moving.object];
            let transform = posed.pose.transforms[place];
            let piece = geometry.whole[rest.mesh as usize].pieces.start;
            let bounds = world_bounds(&posed.mesh(scene, geometry, rest.mesh, piece), &transform);
            let is_mirrored = transform.matrix3.as_dmat3().determinant() < 0.0;
            posed.bounds.push(bounds);
            posed.objects.push(ObjectInfo {
                center: bounds.center(),
                scale: greatest_scale(&transform),
                material: scene.moving_materials[place][usize::from(is_mirrored)],
                ..*rest
            });
        }
        Some(posed)
    }

    /// A piece of one of the scene's meshes, with its box around this pose.
    pub fn mesh(&self, scene: &SceneData, geometry: &Geometry, source: u32, piece: u32) -> shared::Mesh {
        let rest = geometry.meshes[piece as usize];
        let Some(index) = scene.source.motion.deformation_of(source as usize) else { return rest };
        let bounds = self.pose.deformations[index].bounds;
        let rounding = rounding_margin(bounds);
        shared::Mesh {
            center: bounds.center(),
            half_extent: bounds.half_extent() + Vec3::splat(rounding),
            rounding,
            ..rest
        }
    }
}
