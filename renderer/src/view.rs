//! A camera fitted to a scene and a target: the projection, and the tests that the CPU makes with it.

use glam::{Mat4, UVec2, Vec3, Vec3Swizzles, Vec4};
use zlab_scenes::{Aabb, Camera, Projection};

/// Depth is reversed: 1 at the near plane, falling to 0 at infinity, where floats are densest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct View {
    pub camera: Camera,
    /// The size of the targets.
    pub size: UVec2,
    /// The size of the picture that is made from them.
    pub shown_size: UVec2,
    /// Takes a position relative to the eye to clip space.
    pub clip_from_relative: Mat4,
    /// The near plane's distance; for an orthographic camera, whose near plane is at the eye, the far one's.
    pub plane: f32,
}

impl View {
    pub fn new(camera: Camera, size: UVec2, scene_bounds: Aabb, near: f32) -> Self {
        // The far plane of an orthographic view has room for displacement.
        let far = 1.5 * (scene_bounds.center().distance(camera.eye) + scene_bounds.radius());
        let is_perspective = matches!(camera.projection, Projection::Perspective { .. });
        Self::with_plane(camera, size, if is_perspective { near } else { far })
    }

    /// A view with this [`View::plane`].
    pub fn with_plane(camera: Camera, size: UVec2, plane: f32) -> Self {
        let (scale, depth_row, w_row) = match camera.projection {
            Projection::Perspective { fov_y } => (1.0 / (fov_y / 2.0).tan(), Vec4::W * plane, Vec4::NEG_Z),
            Projection::Orthographic { height } => (2.0 / height, Vec4::Z / plane + Vec4::W, Vec4::W),
        };
        let aspect = size.x as f32 / size.y as f32;
        // Vulkan's clip space has +Y down.
        let projection =
            Mat4::from_cols(Vec4::X * scale / aspect, Vec4::NEG_Y * scale, depth_row, w_row).transpose();
        let clip_from_relative = projection * Mat4::from_quat(camera.rotation.conjugate());
        Self { camera, size, shown_size: size, clip_from_relative, plane }
    }

    pub fn is_perspective(&self) -> bool {
        matches!(self.camera.projection, Projection::Perspective { .. })
    }

    pub fn near(&self) -> f32 {
        if self.is_perspective() { self.plane } else { 0.0 }
    }

    /// The distance along the view axis that a value in the depth buffer stands for.
    pub fn distance_at(&self, depth: f32) -> f32 {
        match self.is_perspective() {
            _ if depth == 0.0 => f32::INFINITY,
            true => self.plane / depth,
            false => self.plane * (1.0 - depth),
        }
    }

    /// The side of a pixel, in scene units, at this distance along the view axis.
    pub fn pixel_size_at(&self, distance: f32) -> f32 {
        let height = match self.camera.projection {
            Projection::Perspective { fov_y } => 2.0 * (fov_y / 2.0).tan() * distance,
            Projection::Orthographic { height } => height,
        };
        height / self.size.y as f32
    }

    /// The side of a pixel of the picture. Detail follows this, so that `resolution` changes no geometry.
    pub fn shown_pixel_size_at(&self, distance: f32) -> f32 {
        self.pixel_size_at(distance) * (self.size.y as f32 / self.shown_size.y as f32)
    }

    /// The error that a level of detail may have at unit distance, if it may be wrong by `pixels`.
    pub fn lod_tolerance(&self, pixels: u32) -> f32 {
        pixels as f32 * self.shown_pixel_size_at(1.0)
    }

    /// The direction from a point, given relative to the eye, back along its ray.
    pub fn towards_eye(&self, relative: Vec3) -> Vec3 {
        if self.is_perspective() { -relative } else { -self.camera.forward() }
    }

    /// What an object may hide, against what it costs to draw. Only the order of the results means anything.
    pub fn occluder_worth(&self, bounds: Aabb, triangles: usize) -> f32 {
        let sides = bounds.half_extent();
        let towards = bounds.center() - self.camera.eye;
        let facing = (sides.zxy() * sides.yzx()).dot(towards.abs().normalize_or(Vec3::ONE));
        // A draw costs about as much as 500 triangles, so an object of fewer is not worth much more.
        facing / self.pixel_size_at(towards.length()).powi(2) / (triangles as f32 + 500.0).sqrt()
    }

    pub fn frustum(&self) -> Frustum {
        let [x, y, z, w] = [0, 1, 2, 3].map(|row| self.clip_from_relative.row(row));
        Frustum { eye: self.camera.eye, planes: [w + x, w - x, w + y, w - y, w - z] }
    }
}

/// The median of the objects' radii, or infinity if no object has a size.
pub(crate) fn typical_radius(objects: &[Aabb]) -> f32 {
    let mut radii: Vec<f32> =
        objects.iter().map(|bounds| bounds.radius()).filter(|&radius| radius > 0.0).collect();
    radii.sort_unstable_by(f32::total_cmp);
    radii.get(radii.len() / 2).copied().unwrap_or(f32::INFINITY)
}

/// Reversed float depth is precise whatever the near plane, so that can be close. The typical object
/// has a say because one huge backdrop should not push the plane through the rest.
pub(crate) fn near_plane(scene: Aabb, typical_radius: f32) -> f32 {
    (scene.radius() * 1e-5).min(typical_radius * 1e-2)
}

pub(crate) struct Frustum {
    eye: Vec3,
    /// The planes face inwards, and are relative to the eye. Nothing in the scene is past a far plane.
    planes: [Vec4; 5],
}

impl Frustum {
    /// Returns false only if the whole box is outside one plane.
    pub fn may_see(&self, bounds: Aabb) -> bool {
        let low = bounds.min - self.eye;
        let high = bounds.max - self.eye;
        self.planes.iter().all(|plane| {
            let normal = plane.truncate();
            (normal * low).max(normal * high).element_sum() + plane.w >= 0.0
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn depth_turns_back_into_distance_under_both_projections() {
        let bounds = Aabb { min: Vec3::splat(-50.0), max: Vec3::splat(50.0) };
        for projection in [Projection::default(), Projection::Orthographic { height: 3.0 }] {
            let camera = Camera::look_at(Vec3::new(5.0, 2.0, 1.0), Vec3::ZERO).with_projection(projection);
            let view = View::new(camera, UVec2::new(64, 48), bounds, 0.01);
            let ndc = view.clip_from_relative.project_point3(camera.forward() * 7.0);
            assert!(ndc.truncate().length() < 1e-5);
            assert!((view.distance_at(ndc.z) - 7.0).abs() < 1e-4);
        }
    }
}
