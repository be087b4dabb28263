//! The places from which an object fills the picture.

use std::f32::consts::TAU;

use glam::{Quat, Vec2, Vec3, Vec3Swizzles};
use zlab_scenes::Camera;

/// An object is looked at from this many sides, at each of these angles above the horizon.
const SIDES: u8 = 8;
const PITCHES: [f32; 3] = [0.3, 0.9, -0.4];

/// The rotation that looks `yaw` to the left of -Z, and `pitch` above the horizon.
pub fn heading(yaw: f32, pitch: f32) -> Quat {
    Quat::from_rotation_y(yaw) * Quat::from_rotation_x(pitch)
}

/// Eyes all around `center`, each as near as it can be while all of `points` are in the picture.
pub fn eyes(points: &[Vec3], center: Vec3, aspect: f32) -> Vec<Vec3> {
    let mut eyes = Vec::new();
    for pitch in PITCHES {
        for side in 0..SIDES {
            let back = heading(TAU * f32::from(side) / f32::from(SIDES) + 0.4, -pitch) * Vec3::Z;
            eyes.push(filling(points, center, back, aspect).eye);
        }
    }
    eyes
}

/// The nearest camera in the direction `back` from `center` that sees all of `points`.
pub fn filling(points: &[Vec3], center: Vec3, back: Vec3, aspect: f32) -> Camera {
    let to_view = Camera::look_at(back, Vec3::ZERO).rotation.inverse();
    // The default camera sees 30° upwards, of which a little is left as a margin.
    let slopes = Vec2::new(aspect, 1.0) * 29f32.to_radians().tan();
    let needed = |point: &Vec3| {
        let point = to_view * (*point - center);
        (point.xy().abs() / slopes).max_element() + point.z
    };
    Camera::look_at(center + back * points.iter().map(needed).fold(f32::MIN_POSITIVE, f32::max), center)
}
