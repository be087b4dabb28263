//! Checks the shadow maps against rays that are cast on the CPU.

use glam::{UVec2, Vec2};
use zlab_renderer::Picture;
use zlab_scenes::{AlphaMode, Camera, RayCaster, Scene};

/// A ray to the sun starts this share of the distance from the eye above its surface, so that it does not meet that.
const LIFT: f32 = 1e-4;

/// Returns the share of the surface pixels at which `picture`, which shows `view=shadows` from `camera`, agrees with
/// a ray to the sun. Rays know nothing of alpha, so those that meet a masked or blended surface are left out.
pub fn agreement_with_rays(scene: &Scene, camera: &Camera, picture: &Picture) -> f64 {
    let caster = RayCaster::new(scene);
    let size = picture.size();
    let is_opaque =
        |object: usize| scene.materials[scene.objects[object].material].alpha == AlphaMode::Opaque;
    let is_sunlit = |pixel: u32| {
        let center = UVec2::new(pixel % size.x, pixel / size.x).as_vec2() + 0.5;
        let (start, direction) =
            camera.ray((2.0 * center - size.as_vec2()) / size.y as f32 * Vec2::new(1.0, -1.0));
        let hit = caster.first_shown(start, direction, f32::MAX).filter(|hit| is_opaque(hit.object))?;
        let normal = hit.normal * -hit.normal.dot(direction).signum();
        if normal.dot(scene.towards_sun()) <= 0.0 {
            return Some(false);
        }
        let point = start + (direction + normal * LIFT) * hit.distance;
        match caster.first_solid(point, scene.towards_sun(), f32::MAX) {
            Some(blocker) => is_opaque(blocker.object).then_some(false),
            None => Some(true),
        }
    };
    let agrees = |pixel: u32| Some(is_sunlit(pixel)? == (picture.color[pixel as usize][0] > 127));
    let answers = Vec::from_iter((0..size.element_product()).filter_map(agrees));
    answers.iter().filter(|&&agrees| agrees).count() as f64 / answers.len() as f64
}
