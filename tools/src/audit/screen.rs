//! How large an object is on screen, and where.

use glam::{UVec2, Vec2, Vec3Swizzles};
use zlab_scenes::{Aabb, Camera, Projection};

use super::placement::Placed;

/// The most pixels that one unit of an object's own space can span. It is infinite from inside its bounds.
pub fn pixels_per_unit(camera: &Camera, size: UVec2, Placed { bounds, scale }: Placed) -> f32 {
    scale * size.y as f32 / view_height(camera, bounds.distance_from(camera.eye))
}

fn view_height(camera: &Camera, distance: f32) -> f32 {
    match camera.projection {
        Projection::Perspective { fov_y } => 2.0 * (fov_y / 2.0).tan() * distance,
        Projection::Orthographic { height } => height,
    }
}

/// The corners of the pixels that `bounds` may cover. Bounds that reach behind the eye may cover all.
pub fn rectangle(camera: &Camera, size: UVec2, bounds: Aabb) -> [Vec2; 2] {
    let size = size.as_vec2();
    let corners = bounds.corners().map(|corner| camera.rotation.inverse() * (corner - camera.eye));
    if corners.iter().any(|corner| view_height(camera, -corner.z) <= 0.0) {
        return [Vec2::ZERO, size];
    }
    let pixels =
        corners.map(|it| size / 2.0 + it.xy() * Vec2::new(1.0, -1.0) * size.y / view_height(camera, -it.z));
    [Vec2::min, Vec2::max].map(|pick| pixels.into_iter().fold(pixels[0], pick).clamp(Vec2::ZERO, size))
}

/// Whether frustum culling would keep `bounds`: whether no plane of the frustum has all their corners outside it.
pub fn is_in_frustum(camera: &Camera, size: UVec2, bounds: Aabb) -> bool {
    let corners = bounds.corners().map(|corner| camera.rotation.inverse() * (corner - camera.eye));
    let half_view = |distance: f32| size.as_vec2() / size.y as f32 * view_height(camera, distance) / 2.0;
    let has_corner_within =
        |side: Vec2| corners.iter().any(|it| it.xy().dot(side) <= half_view(-it.z).dot(side.abs()));
    corners.iter().any(|corner| corner.z < 0.0)
        && [Vec2::X, Vec2::NEG_X, Vec2::Y, Vec2::NEG_Y].into_iter().all(has_corner_within)
}
