//! Cameras and paths, for a city that reaches from crossing `first` to crossing `end` on both axes.

use glam::{IVec2, Vec3, ivec2, vec3};

use super::ground::PITCH;
use crate::{Camera, CameraPath, NamedCamera};

/// The eye's height in the street, which is above the cars and below the trees.
const EYE_HEIGHT: f32 = 2.6;
/// The crossings at which the path turns: past the park, through downtown and back. A smaller city cuts the
/// loop short.
const ROUTE: [IVec2; 5] = [ivec2(0, 1), ivec2(0, -3), ivec2(2, -3), ivec2(2, 1), ivec2(-1, 1)];
const KEYS_PER_BLOCK: usize = 18;

pub fn cameras(first: i32, end: i32) -> Vec<NamedCamera> {
    let middle = vec3(1.0, 0.0, 1.0) * (first + end) as f32 * PITCH / 2.0;
    let width = (end - first + 1) as f32 * PITCH;
    let views = [
        ("street", vec3(-0.6, EYE_HEIGHT, 16.6), vec3(8.6, 13.5, -35.0)),
        ("rooftops", vec3(82.0, 40.0, 76.0), vec3(20.0, 30.0, -60.0)),
        ("aerial", middle + vec3(0.27, 0.2, 0.33) * width + Vec3::Y * 40.0, middle - Vec3::Z * 0.02 * width),
    ];
    views
        .map(|(name, eye, target)| NamedCamera { name: name.into(), camera: Camera::look_at(eye, target) })
        .into()
}

/// Returns a path that follows the roads' centre lines at an even speed.
pub fn street_path(first: i32, end: i32) -> Option<CameraPath> {
    let crossings = ROUTE.map(|crossing| crossing.clamp(IVec2::splat(first), IVec2::splat(end)));
    let position = |crossing: IVec2| vec3(crossing.x as f32 * PITCH, EYE_HEIGHT, crossing.y as f32 * PITCH);
    let mut points = Vec::new();
    for leg in crossings.windows(2) {
        let steps = leg[0].manhattan_distance(leg[1]) as usize * KEYS_PER_BLOCK;
        let from = position(leg[0]);
        let to = position(leg[1]);
        points.extend((0..steps).map(|step| from.lerp(to, step as f32 / steps as f32)));
    }
    // Averaging neighbours rounds the corners, and looking ahead turns the head before the wheels.
    let key = |near: &[Vec3]| Camera::look_at((near[0] + near[1] + near[2]) / 3.0, near[5] + Vec3::Y * 2.0);
    CameraPath::new("street", points.windows(6).map(key).collect())
}
