//! Which object a ray meets first.

use glam::{Vec2, Vec3};

use crate::{Aabb, Camera, Projection, Scene};

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    pub object: usize,
    pub point: Vec3,
}

impl Camera {
    /// The start and direction of the ray through a point of the picture, given in half heights from its
    /// middle with +Y up. One unit along the ray is one unit ahead.
    pub fn ray(&self, point: Vec2) -> (Vec3, Vec3) {
        let aside = self.rotation * point.extend(0.0);
        match self.projection {
            Projection::Perspective { fov_y } => (self.eye, self.forward() + aside * (fov_y / 2.0).tan()),
            Projection::Orthographic { height } => (self.eye + aside * height / 2.0, self.forward()),
        }
    }
}

impl Scene {
    /// Faces that are not drawn, because they face away, are not met. Cut-outs count as solid.
    pub fn pick(&self, (start, direction): (Vec3, Vec3)) -> Option<Hit> {
        let entry = |(object, bounds): (usize, Aabb)| {
            let [a, b] = [bounds.min, bounds.max].map(|corner| (corner - start) / direction);
            let near = a.min(b).max_element().max(0.0);
            (near <= a.max(b).min_element() * (1.0 + 1e-5)).then_some((near, object))
        };
        let mut candidates: Vec<_> = self.object_bounds().into_iter().enumerate().filter_map(entry).collect();
        candidates.sort_by(|a, b| a.0.total_cmp(&b.0));

        let mut nearest = (f32::INFINITY, None);
        for (near, index) in candidates {
            if near > nearest.0 {
                break;
            }
            let (object, to_mesh) = (&self.objects[index], self.objects[index].transform.inverse());
            let (mesh, ray) = (
                &self.meshes[object.mesh],
                (to_mesh.transform_point3(start), to_mesh.transform_vector3(direction)),
            );
            for corners in mesh.indices.as_chunks::<3>().0 {
                let corners = corners.map(|corner| mesh.positions[corner as usize]);
                if let Some(along) = meet(ray, corners, self.materials[object.material].double_sided)
                    .filter(|&it| it < nearest.0)
                {
                    nearest = (along, Some(index));
                }
            }
        }
        nearest.1.map(|object| Hit { object, point: start + direction * nearest.0 })
    }
}

/// How far along the ray the triangle is, by Möller and Trumbore's test.
fn meet((start, direction): (Vec3, Vec3), [a, b, c]: [Vec3; 3], both_sides: bool) -> Option<f32> {
    let (across, up) = (direction.cross(c - a), (start - a).cross(b - a));
    let volume = (b - a).dot(across);
    let [u, v, along] = [(start - a).dot(across), direction.dot(up), (c - a).dot(up)].map(|it| it / volume);
    ((volume > 0.0 || both_sides) && u >= 0.0 && v >= 0.0 && u + v <= 1.0 && along > 0.0).then_some(along)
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
