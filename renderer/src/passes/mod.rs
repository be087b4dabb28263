//! A file per pass, and the state of the frame that they all work on.

mod batches;
pub(crate) mod clusters;
pub(crate) mod cull;
mod draws;
pub(crate) mod oracle;
pub(crate) mod patches;
pub(crate) mod pick;
mod programs;
pub(crate) mod pyramid;
pub(crate) mod queries;
pub(crate) mod raster;
pub(crate) mod removed;
pub(crate) mod resolve;
mod scan;
pub(crate) mod select;
pub(crate) mod sky;
pub(crate) mod software;
pub(crate) mod surfaces;
pub(crate) mod triangles;
pub(crate) mod views;
pub(crate) mod waves;

use std::time::Duration;

use glam::Vec3;
use zlab_shaders::shared;

use crate::Feature;
use crate::carry::Carry;
use crate::error::Result;
use crate::gpu::{Buffer, Gpu, Image, Lane, Load, Pass, Recorder};
use crate::scene::{Geometry, SceneData};
use crate::settings::{Blending, Settings};
use crate::stats::{Counters, FateBuffers};
use crate::targets::Targets;
use crate::view::View;

pub(crate) struct Frame<'a> {
    pub recorder: &'a mut Recorder,
    pub scene: &'a SceneData,
    pub carry: &'a Carry,
    pub geometry: &'a Geometry,
    pub settings: &'a Settings,
    pub view: View,
    pub view_buffer: Buffer,
    /// The same, unless culling is frozen.
    pub culling_view_buffer: Buffer,
    /// Whether the last frame tells nothing about this one, and its histories have expired.
    pub in_waves: bool,
    pub output: Output,
    pub color: Attachment,
    pub depth: Attachment,
    /// Once the compute rasteriser has drawn.
    pub canvas: Option<raster::Canvas>,
    /// Once it has been built.
    pub pyramid: Option<Buffer>,
    /// Where to note which test removes what.
    pub fates: Option<FateBuffers>,
    /// With `occlusion=oracle`.
    pub foresight: Option<&'a oracle::Foresight>,
    /// On entry that of the last frame to have finished, on exit this one's.
    pub group_results: Option<queries::GroupResults>,
    /// The [`shared::Tally`] that the device counts into.
    pub tally: Buffer,
    /// What the CPU counts.
    pub counters: Counters,
    pub stalled: Duration,
}

/// What a frame's colour passes make.
#[derive(Clone)]
pub(crate) enum Output {
    Color,
    /// Fragment counts, in an image that stands in for the colour target, and any [`shared::FilterTally`]s.
    Census {
        counts: Image,
        filter_tallies: Option<Buffer>,
    },
    /// A bit for each triangle of the selection that shows.
    Marks(Buffer),
}

impl<'a> Frame<'a> {
    /// `number` counts up by one from frame to frame. `settings` are the effective ones.
    pub fn begin(
        recorder: &'a mut Recorder,
        (scene, carry, targets): (&'a SceneData, &'a Carry, &Targets),
        (view, number): (View, u32),
        settings: &'a Settings,
        output: Output,
    ) -> Result<Self> {
        let queue = if scene.gpu.has(Feature::SecondQueue) { "second queue" } else { "same queue" };
        let view_buffer = upload_view(recorder, scene, (&view, number), settings)?;
        // The sky covers whatever the scene does not. But undefined bits can be a NaN, which no blend covers.
        let blends_all = settings.blending == Blending::Forced || settings.rasterises_in_compute();
        let clears = settings.color_clear || !settings.rasterizer || blends_all;
        let load = if clears { Load::Clear } else { Load::Discard };
        let mut frame = Self {
            culling_view_buffer: view_buffer.clone(),
            view_buffer,
            tally: recorder.scratch::<shared::Tally>(1)?,
            recorder,
            scene,
            carry,
            geometry: &carry.geometry,
            settings,
            view,
            color: match &output {
                Output::Census { counts, .. } => Attachment { image: counts.clone(), load: Load::Clear },
                _ => Attachment { image: targets.color.clone(), load },
            },
            depth: Attachment { image: targets.depth.clone(), load: Load::Clear },
            output,
            in_waves: false,
            canvas: None,
            pyramid: None,
            fates: None,
            foresight: None,
            group_results: None,
            counters: Counters {
                async_culling: settings.async_culling.then_some(queue),
                ..Counters::default()
            },
            stalled: Duration::ZERO,
        };
        frame.on_culling_lane(|frame| frame.recorder.zero(&frame.tally))?;
        Ok(frame)
    }

    /// A pass that can see the view.
    pub fn pass(&mut self, stage: &'static str) -> Pass<'_> {
        self.recorder.pass(stage).read("view", &self.view_buffer)
    }

    /// Records compute passes that touch buffers only, and so can overlap drawing.
    fn on_culling_lane<T>(&mut self, record: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.recorder.switch_to(if self.settings.async_culling { Lane::Compute } else { Lane::Graphics })?;
        let result = record(self)?;
        self.recorder.switch_to(Lane::Graphics)?;
        Ok(result)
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

/// How far, in pixels, the device can move a vertex: one step of its grid, whichever way it rounds, and the
/// float error in getting there. The compute rasteriser's grid has 8 bits.
fn snap(gpu: &Gpu, view: &View) -> f32 {
    0.5f32.powi(gpu.limits().sub_pixel_precision_bits.min(8) as i32)
        + 4.0 * f32::EPSILON * view.size.max_element() as f32
}

fn upload_view(
    recorder: &mut Recorder,
    scene: &SceneData,
    (view, frame): (&View, u32),
    settings: &Settings,
) -> Result<Buffer> {
    // An orthographic camera has one direction to see, but its sky may as well have a horizon.
    let half_height =
        if view.is_perspective() { view.pixel_size_at(1.0) * view.size.y as f32 / 2.0 } else { 0.5 };
    let half_size = view.size.as_vec2() / view.size.y as f32 * half_height;
    recorder.upload(&[shared::View {
        clip_from_relative: view.clip_from_relative,
        eye: view.camera.eye,
        haze: if view.is_perspective() { scene.source.haze } else { 0.0 },
        forward: view.camera.forward(),
        frame,
        right: view.camera.rotation * Vec3::X * half_size.x,
        snap: snap(&scene.gpu, view),
        down: view.camera.rotation * Vec3::NEG_Y * half_size.y,
        pyramid_side: pyramid::base_side(view.size),
        size: view.size,
        is_perspective: view.is_perspective().into(),
        segments_per_unit: 1.0 / (view.shown_pixel_size_at(1.0) * settings.edge_pixels.0 as f32),
        tessellate_from: settings.tessellate_from.0,
        split_from: settings.split_from.0,
        scene_radius: scene.bounds.radius(),
        zero: 0.0,
        padding: Vec3::ZERO,
        focus_diameter: view.size.y * settings.focus.0 / 100,
    }])
}
