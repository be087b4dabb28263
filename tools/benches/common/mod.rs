//! What the benchmarks share.

use glam::{Quat, UVec2, Vec3};
use zlab_scenes::{Camera, Moment, Scene};

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

pub const SIZE: UVec2 = UVec2::new(1280, 720);
pub const ROUNDS: usize = 12;
const FRAMES_PER_ROUND: usize = 3;
/// A path is cut into this many frames, and each round takes a few from a different part of it.
const PATH_FRAMES: usize = 1200;

/// Returns the program's arguments, without the `--bench` that Cargo adds.
pub fn arguments() -> Vec<String> {
    std::env::args().skip(1).filter(|argument| argument != "--bench").collect()
}

/// The cameras of each round, for a camera's name, `X,Y,Z/X,Y,Z` as an eye and a target, either of those after
/// `moving:`, or `path:NAME`. With `playing:` before any of these, time plays at 60 frames a second.
pub fn shots(scene: &Scene, view: &str) -> Result<Vec<Vec<Camera>>> {
    let frames = match view.split_once(':') {
        Some(("playing", view)) => {
            let timed = |(camera, frame): (Camera, u16)| {
                camera.with_moment(Some(Moment::at(f32::from(frame) / 60.0)))
            };
            shots(scene, view)?.into_iter().flatten().zip(0..).map(timed).collect()
        }
        Some(("path", name)) => {
            scene.paths.iter().find(|path| path.name == name).ok_or("no such path")?.frames(PATH_FRAMES)
        }
        Some(("moving", start)) => {
            let start = camera(scene, start)?;
            let radius = scene.bounds().radius();
            (0..ROUNDS * FRAMES_PER_ROUND).map(|frame| walked(start, radius, frame as f32)).collect()
        }
        _ => vec![camera(scene, view)?; ROUNDS * FRAMES_PER_ROUND],
    };
    Ok(frames.chunks(frames.len() / ROUNDS).map(|part| part[..FRAMES_PER_ROUND].to_vec()).collect())
}

/// Moves the camera on by some frames. At 60 frames a second, it turns by 30° a second and crosses the scene in
/// about a minute.
fn walked(mut camera: Camera, scene_radius: f32, frames: f32) -> Camera {
    camera.eye += camera.forward() * frames * scene_radius / 2000.0;
    camera.rotation = (Quat::from_rotation_y(-frames * 0.5f32.to_radians()) * camera.rotation).normalize();
    camera
}

fn camera(scene: &Scene, view: &str) -> Result<Camera> {
    Ok(match view.split_once('/') {
        Some((eye, target)) => Camera::look_at(point(eye)?, point(target)?),
        None if view == "default" => scene.default_camera(),
        None => scene.cameras.iter().find(|named| named.name == view).ok_or("no such camera")?.camera,
    })
}

fn point(text: &str) -> Result<Vec3> {
    let numbers = text.split(',').map(str::parse).collect::<std::result::Result<Vec<f32>, _>>()?;
    Ok(<[f32; 3]>::try_from(numbers).map_err(|_| "a point has three numbers")?.into())
}
