//! Picking: a ray cast that finds the object under a point of the picture.

use glam::{Vec2, Vec3};

use crate::{Aabb, Camera, Projection, Scene};

/// The first place at which a ray hits the scene.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// The object that was hit, as an index into [`Scene::objects`].
    pub object: usize,
    /// The position of the hit, in world space.
    pub point: Vec3,
}

impl Camera {
    /// Returns the start and direction of the ray through a point of the picture.
    ///
    /// `point` is measured in half heights from the picture's middle, with +Y up. The direction is not
    /// normalised: one unit along the ray is one unit of view depth.
    pub fn ray(&self, point: Vec2) -> (Vec3, Vec3) {
        let aside = self.rotation * point.extend(0.0);
        match self.projection {
            Projection::Perspective { fov_y } => (self.eye, self.forward() + aside * (fov_y / 2.0).tan()),
            Projection::Orthographic { height } => (self.eye + aside * height / 2.0, self.forward()),
        }
    }
}

impl Scene {
    /// Returns the nearest hit of a ray, given as the start and direction that [`Camera::ray`] returns.
    ///
    /// Back faces are ignored unless the material is double-sided. Alpha-tested surfaces count as solid.
    pub fn pick(&self, ray: (Vec3, Vec3)) -> Option<Hit> {
        let (start, direction) = ray;
        // The slab test finds how far along the ray it enters each object's box.
        let entry = |(object, bounds): (usize, Aabb)| {
            let [a, b] = [bounds.min, bounds.max].map(|corner| (corner - start) / direction);
            let near = a.min(b).max_element().max(0.0);
            (near <= a.max(b).min_element() * (1.0 + 1e-5)).then_some((near, object))
        };
        let mut candidates: Vec<_> = self.object_bounds().into_iter().enumerate().filter_map(entry).collect();
        candidates.sort_by(|a, b| a.0.total_cmp(&b.0));

        let mut nearest = f32::INFINITY;
        let mut picked = None;
        for (near, index) in candidates {
            if near > nearest {
                break;
            }
            let object = &self.objects[index];
            let mesh = &self.meshes[object.mesh];
            let double_sided = self.materials[object.material].double_sided;
            let to_mesh = object.transform.inverse();
            let ray = Ray {
                start: to_mesh.transform_point3(start),
                direction: to_mesh.transform_vector3(direction),
            };
            for corners in mesh.indices.as_chunks::<3>().0 {
                let corners = corners.map(|corner| mesh.positions[corner as usize]);
                if let Some(along) = intersect(ray, corners, double_sided).filter(|&along| along < nearest) {
                    nearest = along;
                    picked = Some(index);
                }
            }
        }
        picked.map(|object| Hit { object, point: start + direction * nearest })
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Ray {
    pub start: Vec3,
    pub direction: Vec3,
}

/// Returns how far along the ray it hits the triangle, by the Möller–Trumbore intersection test.
pub(crate) fn intersect(
    Ray { start, direction }: Ray,
    [a, b, c]: [Vec3; 3],
    double_sided: bool,
) -> Option<f32> {
    let across = direction.cross(c - a);
    let up = (start - a).cross(b - a);
    let volume = (b - a).dot(across);
    let [u, v, along] = [(start - a).dot(across), direction.dot(up), (c - a).dot(up)].map(|it| it / volume);
    ((volume > 0.0 || double_sided) && u >= 0.0 && v >= 0.0 && u + v <= 1.0 && along > 0.0).then_some(along)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_front_face_is_picked() {
        let layers = crate::open("layers:count=3").unwrap();
        let hit = layers.pick(layers.default_camera().ray(Vec2::new(0.3, 0.5))).unwrap();
        assert!(hit.object == 2 && hit.point.abs_diff_eq(Vec3::new(0.693, 1.155, -4.0), 1e-3), "{hit:?}");
        assert_eq!(layers.pick((Vec3::NEG_Z * 9.0, Vec3::Z)), None);
    }
}
