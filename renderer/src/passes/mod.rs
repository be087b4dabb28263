//! A file per pass, and the state of the frame that they all work on.

pub(crate) mod cull;
pub(crate) mod pyramid;
pub(crate) mod queries;
mod scan;
pub(crate) mod select;
pub(crate) mod sky;
pub(crate) mod surfaces;

use std::time::Duration;

use glam::{UVec2, Vec3};
use zlab_shaders::shared;

use crate::error::Result;
use crate::gpu::{Buffer, Image, Load, Pass, Recorder};
use crate::measure::Counters;
use crate::scene::{Geometry, SceneData};
use crate::settings::Settings;
use crate::view::View;

pub(crate) struct Frame<'a> {
    pub recorder: &'a mut Recorder,
    pub scene: &'a SceneData,
    pub geometry: &'a Geometry,
    pub settings: &'a Settings,
    pub view: View,
    pub view_buffer: Buffer,
    pub color: Attachment,
    pub depth: Attachment,
    /// Whether `color` counts fragments instead of showing them.
    pub is_census: bool,
    /// See `visibility.glsl`.
    pub visibility: &'a Buffer,
    /// The [`shared::Tally`] that the device counts into.
    pub tally: Buffer,
    /// What the CPU counts.
    pub counters: Counters,
    pub stalled: Duration,
    /// On entry that of the last frame to have finished, on exit this one's.
    pub group_results: &'a mut Option<queries::GroupResults>,
}

impl Frame<'_> {
    /// A pass that can see the view.
    pub fn pass(&mut self, stage: &'static str) -> Pass<'_> {
        self.recorder.pass(stage).read("view", &self.view_buffer)
    }
}

/// A target whose first pass of the frame clears or discards it.
pub(crate) struct Attachment {
    pub image: Image,
    pub load: Load,
}

impl Attachment {
    pub fn next_use(&mut self) -> (Image, Load) {
        (self.image.clone(), std::mem::replace(&mut self.load, Load::Keep))
    }
}

pub(crate) fn upload_view(
    recorder: &mut Recorder,
    scene: &SceneData,
    view: &View,
    frame: u32,
) -> Result<Buffer> {
    // An orthographic camera has one direction to see, but its sky may as well have a horizon.
    let half_height =
        if view.is_perspective() { view.pixel_size_at(1.0) * view.size.y as f32 / 2.0 } else { 0.5 };
    let half_size = view.size.as_vec2() / view.size.y as f32 * half_height;
    // One step of the grid, whichever way the device rounds, and the float error in getting to it.
    let grid = 0.5f32.powi(scene.gpu.limits().sub_pixel_precision_bits as i32);
    let snap = grid + 4.0 * f32::EPSILON * view.size.max_element() as f32;
    recorder.upload(&[shared::View {
        clip_from_relative: view.clip_from_relative,
        eye: view.camera.eye,
        haze: if view.is_perspective() { scene.source.haze } else { 0.0 },
        forward: view.camera.forward(),
        frame,
        right: view.camera.rotation * Vec3::X * half_size.x,
        snap,
        down: view.camera.rotation * Vec3::NEG_Y * half_size.y,
        pyramid_side: pyramid::base_side(view.size),
        size: view.size,
        padding: UVec2::ZERO,
    }])
}
