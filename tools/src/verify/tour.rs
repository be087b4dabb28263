//! A flight that is hard on culling: short moving shots, with a cut between them and sizes that change.

use glam::{Quat, UVec2, Vec3};
use zlab_scenes::{Aabb, Camera, Scene};

use crate::timeline::Timeline;

const FRAMES_PER_SHOT: usize = 4;
/// These are shares of the timeline. Together they take a shot a little over a third of the way round it.
const TIME_STEP: f32 = 0.017;
const TIME_JUMP: f32 = 0.31;

/// Neither side is a whole number of depth tiles, and each level of the Hi-Z pyramid is odd somewhere.
const AWKWARD_SIZE: UVec2 = UVec2::new(127, 65);

/// One frame to compare.
#[derive(Clone, Copy, Debug)]
pub struct Stop {
    /// The view to draw the frame from.
    pub camera: Camera,
    /// The picture's width and height in pixels.
    pub size: UVec2,
}

/// Plans a tour of `frames` stops, with a camera cut every four. Shots start from `first`, then from the scene's
/// cameras and paths, then from places among its objects. The same arguments give the same tour.
pub fn tour(scene: &Scene, first: Camera, size: UVec2, frames: usize) -> Vec<Stop> {
    let bounds = scene.bounds();
    let objects = scene.object_bounds();
    let mut random = fastrand::Rng::with_seed(0);
    let named = scene.cameras.iter().map(|named| named.camera).filter(|&camera| camera != first);
    let on_paths = scene.paths.iter().map(|path| path.at(0.5));
    let among_objects = std::iter::repeat_with(|| {
        let [eye, target] = [1.3, 1.0].map(|reach| {
            let object: Aabb = random.choice(&objects).copied().unwrap_or(bounds);
            let offset = Vec3::from([(); 3].map(|()| random.f32() * 2.0 - 1.0));
            object.center() + offset * (object.half_extent() + 0.1 * object.radius()) * reach
        });
        Camera::look_at(eye, target)
    });

    let odd_size = (size * 3 / 4) | 1;
    let stride = bounds.radius() * 0.004;
    let shots = [first].into_iter().chain(named).chain(on_paths).chain(among_objects);
    let cameras =
        shots.flat_map(|start| (0..FRAMES_PER_SHOT).map(move |step| moved(start, step as f32, stride)));
    let stop = |(frame, camera): (usize, Camera)| {
        // The size changes in the middle of a shot, so that no cut masks it.
        let size_index = (frame + FRAMES_PER_SHOT / 2) / FRAMES_PER_SHOT;
        Stop { camera, size: [size, odd_size, size, AWKWARD_SIZE][size_index % 4] }
    };
    cameras.take(frames).enumerate().map(stop).collect()
}

/// Gives the stops moments from `timeline`. Time runs on in small steps through the cuts. In the last frame of each
/// shot it jumps while the camera stands still, so that only what moved can uncover anything.
pub fn play_time(stops: &mut [Stop], timeline: Timeline) {
    let mut progress = 0.0;
    for frame in 0..stops.len() {
        let jumps = frame % FRAMES_PER_SHOT == FRAMES_PER_SHOT - 1;
        if jumps {
            stops[frame].camera = stops[frame - 1].camera;
        }
        progress += if jumps { TIME_JUMP } else { TIME_STEP };
        stops[frame].camera.moment = Some(timeline.at(progress % 1.0));
    }
}

/// Moves the camera forwards and sideways while turning it, so that every frame uncovers something.
fn moved(mut camera: Camera, steps: f32, stride: f32) -> Camera {
    camera.eye += camera.rotation * Vec3::new(0.6, 0.1, -0.8) * stride * steps;
    camera.rotation = (Quat::from_rotation_y(0.04 * steps) * camera.rotation).normalize();
    camera
}
