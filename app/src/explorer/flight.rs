//! The fly camera.

use egui::{Key, Response};
use glam::{EulerRot, Quat, Vec3};
use zlab_scenes::{Camera, Scene};

pub const HELP: &str = "Drag to look. W A S D to fly, Q E down and up, Shift faster, wheel sets the speed.";

const RADIANS_PER_POINT: f32 = 0.004;
/// Just short of straight up, where yaw has no meaning.
const STEEPEST_PITCH: f32 = 1.56;
/// A long frame must not throw the camera out of the scene.
const LONGEST_STEP_SECONDS: f32 = 0.25;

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

pub struct Flight {
    pub camera: Camera,
    /// Scene units per second.
    speed: f32,
    scene_radius: f32,
}

impl Flight {
    pub fn new(camera: Camera, scene: &Scene) -> Self {
        let scene_radius = scene.bounds().radius();
        // A place is crossed in about half a minute, and a lone model in a few seconds.
        let crossing_seconds = (scene.objects.len() as f32).sqrt().clamp(3.0, 40.0);
        Self { camera, speed: 2.0 * scene_radius / crossing_seconds, scene_radius }
    }

    /// `view` is the widget that shows the scene.
    pub fn steer(&mut self, view: &Response) {
        let drag = view.drag_delta() * RADIANS_PER_POINT;
        // In the frame of the press, the movement includes the way to it.
        if drag != egui::Vec2::ZERO && !view.drag_started() {
            let (yaw, pitch, _) = self.camera.rotation.to_euler(EulerRot::YXZ);
            let pitch = (pitch - drag.y).clamp(-STEEPEST_PITCH, STEEPEST_PITCH);
            self.camera.rotation = Quat::from_euler(EulerRot::YXZ, yaw - drag.x, pitch, 0.0);
        }

        let (hovered, typing) = (view.hovered(), view.ctx.wants_keyboard_input());
        view.ctx.input(|input| {
            if hovered {
                let speed = self.speed * (input.scroll_delta.y * 0.004).exp();
                self.speed = speed.clamp(self.scene_radius * 1e-4, self.scene_radius * 10.0);
            }
            // A tap can begin and end within one slow frame.
            let held =
                MOVES.iter().filter(|(key, _)| !typing && (input.key_down(*key) || input.key_pressed(*key)));
            let heading: Vec3 = held.map(|(_, direction)| direction).sum();
            let heading = self.camera.rotation * heading.with_y(0.0) + Vec3::Y * heading.y;
            let boost = if input.modifiers.shift { 4.0 } else { 1.0 };
            self.camera.eye += heading * self.speed * boost * input.unstable_dt.min(LONGEST_STEP_SECONDS);
        });
    }
}
