//! The camera: flown, orbited, or carried along a path.

use egui::{Key, PointerButton, Response};
use glam::{EulerRot, Quat, Vec3};
use zlab_scenes::{Aabb, Camera, CameraPath, Projection, RayCaster, Scene};
use zlab_tools::places::Places;

const RADIANS_PER_POINT: f32 = 0.004;
/// This is just short of π/2, since yaw has no meaning when the camera looks straight up.
const MAX_PITCH: f32 = 1.56;
/// A frame counts as at most this long, so that a slow one does not throw the camera out of the scene.
const MAX_STEP_SECONDS: f32 = 0.25;

/// Every path takes this long to play, whatever its length.
const PATH_SECONDS: f32 = 60.0;

const MOVES: [(Key, Vec3); 10] = [
    (Key::W, Vec3::NEG_Z),
    (Key::S, Vec3::Z),
    (Key::A, Vec3::NEG_X),
    (Key::D, Vec3::X),
    (Key::Q, Vec3::NEG_Y),
    (Key::E, Vec3::Y),
    (Key::ArrowUp, Vec3::NEG_Z),
    (Key::ArrowDown, Vec3::Z),
    (Key::ArrowLeft, Vec3::NEG_X),
    (Key::ArrowRight, Vec3::X),
];

/// The scene's first camera or, without one, a good view inside a level, or one that an object fills.
pub fn first_view(scene: &Scene) -> Camera {
    scene.cameras.first().map(|named| named.camera).unwrap_or_else(|| {
        let caster = RayCaster::new(scene);
        // The panels leave the scene about a square.
        Places::find(&caster, None, 0).best_view(&caster, 1.0)
    })
}

pub struct Flight {
    pub camera: Camera,
    /// Whether the first button orbits. The second always does.
    pub orbits: bool,
    /// How far ahead the centre of an orbit is.
    pub reach: f32,
    /// A path that is playing, and how far along it the camera is.
    pub playing: Option<(CameraPath, f32)>,
    /// The speed of flight, in scene units per second.
    speed: f32,
    scene_radius: f32,
}

impl Flight {
    pub fn new(camera: Camera, scene: &Scene) -> Self {
        let bounds = scene.bounds();
        // A place is crossed in about half a minute, and a lone model in a few seconds.
        let crossing_seconds = (scene.objects.len() as f32).sqrt().clamp(3.0, 40.0);
        let scene_radius = bounds.radius();
        let is_above_or_in = bounds.distance_from(camera.eye.with_y(bounds.center().y)) == 0.0;
        let is_model = scene.cameras.is_empty() && !is_above_or_in;
        let reach = if is_model { camera.eye.distance(bounds.center()) } else { scene_radius / 10.0 };
        Self {
            camera,
            orbits: is_model,
            reach,
            playing: None,
            speed: 2.0 * scene_radius / crossing_seconds,
            scene_radius,
        }
    }

    pub fn go_to(&mut self, camera: Camera) {
        self.camera = camera;
        self.playing = None;
    }

    /// Moves the camera so that `bounds` fill the view, and keeps its direction.
    pub fn frame(&mut self, bounds: Aabb) {
        self.reach = 2.1 * bounds.radius().max(self.scene_radius * 1e-4);
        let mut camera = self.camera.with_projection(Projection::default());
        camera.eye = bounds.center() - camera.forward() * self.reach;
        self.go_to(camera);
    }

    /// Moves the camera by this frame's mouse and keys. `view` is the widget that shows the scene.
    pub fn steer(&mut self, view: &Response) {
        let before = self.camera;
        let typing = view.ctx.wants_keyboard_input();
        let drag = view.drag_delta() * RADIANS_PER_POINT;
        // In the frame of the press, the delta includes the pointer's movement before it, so it is skipped.
        if drag != egui::Vec2::ZERO && !view.drag_started() {
            let (yaw, pitch, _) = self.camera.rotation.to_euler(EulerRot::YXZ);
            let pitch = (pitch - drag.y).clamp(-MAX_PITCH, MAX_PITCH);
            self.camera.rotation = Quat::from_euler(EulerRot::YXZ, yaw - drag.x, pitch, 0.0);
            if self.orbits || view.dragged_by(PointerButton::Secondary) {
                self.camera.eye += (before.forward() - self.camera.forward()) * self.reach;
            }
        }

        let hovered = view.hovered();
        let seconds = view.ctx.input(|input| {
            self.zoom(if hovered { (input.scroll_delta.y * 0.004).exp() } else { 1.0 });
            // A tap can begin and end within one slow frame.
            let held =
                MOVES.iter().filter(|(key, _)| !typing && (input.key_down(*key) || input.key_pressed(*key)));
            let heading: Vec3 = held.map(|(_, direction)| direction).sum();
            let heading = self.camera.rotation * heading.with_y(0.0) + Vec3::Y * heading.y;
            let boost = if input.modifiers.shift { 4.0 } else { 1.0 };
            let seconds = input.unstable_dt.min(MAX_STEP_SECONDS);
            self.camera.eye += heading * self.speed * boost * seconds;
            seconds
        });

        self.playing.take_if(|_| self.camera != before);
        if let Some((path, progress)) = &mut self.playing {
            *progress = (*progress + seconds / PATH_SECONDS).fract();
            self.camera = path.at(*progress);
        }
    }

    fn zoom(&mut self, factor: f32) {
        let within_reason = |length: f32| length.clamp(self.scene_radius * 1e-4, self.scene_radius * 20.0);
        if !self.orbits {
            self.speed = within_reason(self.speed * factor);
        } else if factor != 1.0 {
            let reach = within_reason(self.reach / factor);
            self.camera.eye += self.camera.forward() * (self.reach - reach);
            self.reach = reach;
        }
    }
}
