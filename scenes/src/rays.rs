//! Casts many rays quickly, through a bounding volume hierarchy (BVH) of objects and one for each mesh.

use std::time::Duration;

use glam::{Affine3A, Vec3};
use obvhs::BvhBuildParams;
use obvhs::bvh2::Bvh2;
use obvhs::bvh2::builder::build_bvh2;
use rayon::prelude::*;

use crate::pick::{Ray, intersect};
use crate::{Aabb, Mesh, Scene};

/// A scene that is ready for rays.
pub struct RayCaster<'a> {
    scene: &'a Scene,
    objects: Bvh2,
    meshes: Vec<Bvh2>,
    /// The inverse of each object's transform.
    to_mesh: Vec<Affine3A>,
}

/// Where a ray meets a surface.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RayHit {
    /// The object, as an index into [`Scene::objects`].
    pub object: usize,
    /// The triangle, as an index into those of the object's mesh.
    pub triangle: usize,
    /// How far along the ray it is, in lengths of the ray's direction.
    pub distance: f32,
    /// The triangle's unit normal, on its front.
    pub normal: Vec3,
}

impl<'a> RayCaster<'a> {
    /// Builds the hierarchies, which takes about a second for each million objects or distinct triangles.
    pub fn new(scene: &'a Scene) -> Self {
        let of_mesh = |mesh: &Mesh| {
            hierarchy((0..mesh.triangle_count()).map(|triangle| Aabb::around(mesh.triangle(triangle))))
        };
        Self {
            scene,
            objects: hierarchy(scene.object_bounds()),
            meshes: scene.meshes.par_iter().map(of_mesh).collect(),
            to_mesh: scene.objects.iter().map(|object| object.transform.inverse()).collect(),
        }
    }

    /// The scene that rays are cast into.
    pub fn scene(&self) -> &'a Scene {
        self.scene
    }

    /// Returns the nearest surface within `reach` that faces the ray or is double-sided. Alpha is ignored.
    pub fn first_shown(&self, start: Vec3, direction: Vec3, reach: f32) -> Option<RayHit> {
        self.cast(Ray { start, direction }, reach, false)
    }

    /// Returns the nearest surface within `reach`, whichever way it faces.
    pub fn first_solid(&self, start: Vec3, direction: Vec3, reach: f32) -> Option<RayHit> {
        self.cast(Ray { start, direction }, reach, true)
    }

    fn cast(&self, ray: Ray, reach: f32, meets_back_faces: bool) -> Option<RayHit> {
        let mut nearest = None;
        let distance = traverse(&self.objects, ray, reach, |index, reach| {
            let object = &self.scene.objects[index];
            let mesh = &self.scene.meshes[object.mesh];
            let is_two_sided = meets_back_faces || self.scene.materials[object.material].double_sided;
            let to_mesh = &self.to_mesh[index];
            let local = Ray {
                start: to_mesh.transform_point3(ray.start),
                direction: to_mesh.transform_vector3(ray.direction),
            };
            traverse(&self.meshes[object.mesh], local, reach, |triangle, reach| {
                let distance =
                    intersect(local, mesh.triangle(triangle), is_two_sided).filter(|&it| it < reach)?;
                nearest = Some((index, triangle));
                Some(distance)
            })
        })?;
        let (object, triangle) = nearest?;
        let [a, b, c] = self.scene.meshes[self.scene.objects[object].mesh].triangle(triangle);
        let normal = self.to_mesh[object].matrix3.transpose() * (b - a).cross(c - a).normalize_or_zero();
        Some(RayHit { object, triangle, distance, normal: normal.normalize_or_zero() })
    }
}

fn hierarchy(boxes: impl IntoIterator<Item = Aabb>) -> Bvh2 {
    let convert = |it: Aabb| obvhs::aabb::Aabb::new(it.min.to_array().into(), it.max.to_array().into());
    let boxes = Vec::from_iter(boxes.into_iter().map(convert));
    build_bvh2(&boxes, BvhBuildParams::fastest_build(), &mut Duration::default())
}

/// Returns the least distance that `test` gives. It is told an item, and how near a hit must be to count.
fn traverse(
    bvh: &Bvh2,
    ray: Ray,
    reach: f32,
    mut test: impl FnMut(usize, f32) -> Option<f32>,
) -> Option<f32> {
    // A flattened object has no inverse, and so no ray in its own space.
    if bvh.nodes.is_empty() || !ray.start.is_finite() || !ray.direction.is_finite() {
        return None;
    }
    let ray = obvhs::ray::Ray::new(ray.start.to_array().into(), ray.direction.to_array().into(), 0.0, reach);
    let mut hit = obvhs::ray::RayHit::none();
    let distance = |ray: &obvhs::ray::Ray, leaf: usize| {
        test(bvh.primitive_indices[leaf] as usize, ray.tmax).unwrap_or(f32::INFINITY)
    };
    bvh.ray_traverse(ray, &mut hit, distance).then_some(hit.t)
}

#[cfg(test)]
mod tests {
    use glam::Vec2;

    use super::*;

    #[test]
    fn rays_meet_what_picking_does_and_back_faces_only_when_asked() {
        let city = crate::open("city:blocks=1").unwrap();
        let caster = RayCaster::new(&city);
        let mut random = fastrand::Rng::with_seed(0);
        for _ in 0..200 {
            let (start, direction) =
                city.default_camera().ray(Vec2::new(random.f32(), random.f32()) * 2.0 - 1.0);
            let cast =
                caster.first_shown(start, direction, f32::MAX).map(|hit| start + direction * hit.distance);
            assert_eq!(cast, city.pick((start, direction)).map(|hit| hit.point));
        }
        let layers = crate::open("layers:count=1").unwrap();
        let caster = RayCaster::new(&layers);
        let behind = Vec3::new(0.1, 0.2, -9.0);
        assert_eq!(caster.first_shown(behind, Vec3::Z, 99.0), None);
        assert_eq!(caster.first_solid(behind, Vec3::Z, 99.0).map(|hit| hit.normal), Some(Vec3::Z));
    }
}
