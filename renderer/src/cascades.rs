//! Where the cascades of the sun's shadows lie. Each is an orthographic view along the light, around a sphere that
//! holds one slice of the camera's view.
//!
//! A sphere keeps its size as the camera turns, and its map moves by whole texels, so shadow edges do not crawl.

use std::ops::Range;

use glam::{DVec3, UVec2, Vec3, Vec4};
use zlab_scenes::{Aabb, Camera, Projection};
use zlab_shaders::shared;

use crate::view::View;

/// The first cascade should reach about this many typical radii: across a street, say.
const FIRST_REACH: f32 = 6.0;
/// Each cascade reaches from this much farther than the one before, up to that much.
const GROWTH: Range<f32> = 2.0..8.0;
/// A map has this many texels to spare around its sphere, for snapping and for the filter.
const BORDER_TEXELS: f32 = 4.0;

#[derive(Clone, Copy)]
pub(crate) struct Cascade {
    pub view: View,
    /// The distance along the camera's axis from which it is used.
    pub start: f32,
}

/// What the cascades of one frame are placed by.
#[derive(Clone, Copy)]
pub(crate) struct Placement {
    pub camera: View,
    pub to_sun: Vec3,
    /// The box around every caster and every receiver.
    pub bounds: Aabb,
    pub count: u32,
    pub size: u32,
}

impl Placement {
    /// Cascades that keep their texels however the camera moves. The last holds the whole scene.
    pub fn stable(&self, typical_radius: f32) -> Vec<Cascade> {
        // A slice that ends this far off has a sphere about as large as the scene's.
        let far = rounded_up(self.bounds.radius(), 8.0);
        let steps = self.count as i32 - 1;
        let first = (FIRST_REACH * typical_radius)
            .clamp(far / GROWTH.end.powi(steps), far / GROWTH.start.powi(steps));
        let end = |number: u32| first * (far / first).powf(number as f32 / steps as f32);
        self.sliced(0.0, |number| if number + 1 < self.count { end(number) } else { f32::INFINITY })
    }

    /// Cascades over just the distances that are seen, as in Lauritzen's sample distribution shadow maps.
    pub fn fitted(&self, seen: Range<f32>) -> Vec<Cascade> {
        // A sky dome is seen too, far beyond all that shadows can fall on. Displacement has room to spare.
        let reach = self.camera.camera.eye.distance(self.bounds.center()) + 1.5 * self.bounds.radius();
        let far = rounded_up(seen.end.min(reach).max(seen.start), 4.0);
        let near = 1.0 / rounded_up(1.0 / seen.start, 4.0);
        let first = near.max(far / GROWTH.end.powi(self.count as i32));
        self.sliced(near, |number| first * (far / first).powf((number + 1) as f32 / self.count as f32))
    }

    fn sliced(&self, near: f32, end: impl Fn(u32) -> f32) -> Vec<Cascade> {
        (0..self.count)
            .map(|number| self.around(number.checked_sub(1).map_or(near, &end), end(number)))
            .collect()
    }

    fn around(&self, start: f32, end: f32) -> Cascade {
        let (center, radius) = self.sphere_around(start, end);
        let size = self.size as f32;
        let width = 2.0 * rounded_up(radius, 8.0) * size / (size - 2.0 * BORDER_TEXELS);
        let texel = f64::from(width / size);

        let mut camera = Camera::look_at(self.to_sun, Vec3::ZERO);
        let to_light = camera.rotation.as_dquat().normalize().inverse();
        let center = to_light * center.as_dvec3();
        // The near plane is behind every caster, however far towards the sun that is.
        let top =
            self.bounds.corners().map(|it| (to_light * it.as_dvec3()).z).into_iter().fold(center.z, f64::max);
        let length = top - center.z + f64::from(width / 2.0);
        let margin = length / 32.0;
        let snapped = (center / texel).round() * texel;
        camera.eye = (to_light.inverse() * snapped.with_z(top + margin)).as_vec3();
        camera.projection = Projection::Orthographic { height: width };
        Cascade { view: View::with_plane(camera, UVec2::splat(self.size), (length + margin) as f32), start }
    }

    /// The centre and the radius of the least sphere around a slice of the view, or of the scene's if that is less.
    fn sphere_around(&self, start: f32, end: f32) -> (Vec3, f32) {
        let whole_scene = (self.bounds.center(), self.bounds.radius());
        if end.is_infinite() {
            return whole_scene;
        }
        let view = &self.camera;
        let shown = view.shown_size.as_vec2();
        let [near, far] = [start, end].map(|it| view.shown_pixel_size_at(it) * shown.length() / 2.0);
        let along = ((start + end) / 2.0 + (far - near) * (far + near) / (2.0 * (end - start))).min(end);
        match far.hypot(end - along) {
            radius if radius < self.bounds.radius() => {
                (view.camera.eye + view.camera.forward() * along, radius)
            }
            _ => whole_scene,
        }
    }
}

/// The next value above on a scale with this many steps for each doubling, so that small changes make none.
fn rounded_up(value: f32, steps: f32) -> f32 {
    (((value.log2() * steps).floor() + 1.0) / steps).exp2()
}

/// The cascades as shaders know them, for a frame that is drawn from `eye`. `camera` is the one that they were
/// placed for, which is another while culling is frozen.
pub(crate) fn for_device(cascades: &[Cascade], camera: &Camera, eye: Vec3) -> shared::Cascades {
    let light = &cascades[0].view;
    let axes = [Vec3::X, Vec3::NEG_Y, Vec3::Z].map(|axis| light.camera.rotation * axis);
    let each = |value: &dyn Fn(&View) -> f32| {
        Vec4::from([0, 1, 2, 3].map(|number| cascades.get(number).map_or(0.0, |it| value(&it.view))))
    };
    let along = |view: &View, axis: usize| {
        (eye.as_dvec3() - DVec3::from(view.camera.eye)).dot(axes[axis].as_dvec3()) as f32
    };
    let width = |view: &View| view.pixel_size_at(0.0) * view.size.x as f32;
    shared::Cascades {
        distance_plane: camera.forward().extend((eye - camera.eye).dot(camera.forward())),
        right: axes[0].extend(light.size.x as f32),
        down: axes[1].extend(0.0),
        to_sun: axes[2].extend(0.0),
        ends: Vec4::from([1, 2, 3, 4].map(|next| cascades.get(next).map_or(f32::MAX, |it| it.start))),
        texel: each(&|view| view.pixel_size_at(0.0)),
        scale: each(&|view| 1.0 / width(view)),
        offset_x: each(&|view| 0.5 + along(view, 0) / width(view)),
        offset_y: each(&|view| 0.5 + along(view, 1) / width(view)),
        depth_scale: each(&|view| 1.0 / view.plane),
        depth_offset: each(&|view| 1.0 + along(view, 2) / view.plane),
    }
}
