//! The public API: it keeps frames in flight, and the passes' state between them.

mod frozen;
mod inspect;
mod oracle_cache;
mod submit;

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use ash::vk;
use glam::UVec2;
use zlab_scenes::{Camera, Projection};
use zlab_shaders::shared::DeviceCounters;

pub use frozen::Frozen;

use self::oracle_cache::KnownView;
use self::submit::Wanted;
use crate::error::{Error, Result};
use crate::gpu::{Readback, Recorder};
use crate::passes::commands::CascadeCounters;
use crate::passes::shadows::ShadowMaps;
use crate::passes::stateful::Passes;
use crate::scene::{GpuScene, Resident};
use crate::settings::{Bits, Plan, Settings};
use crate::stats::{Counters, FrameStats};
use crate::targets::Targets;
use crate::view::{View, near_plane};

/// What a frame is timed for. One frame cannot give both.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Timing {
    /// The whole frame, with its stages free to overlap.
    Frame,
    /// Each stage, kept apart from the next by a barrier.
    Stages,
}

/// Draws one scene at one size. It remembers what was visible, so give each variant of a comparison its own.
pub struct Renderer {
    scene: GpuScene,
    targets: Targets,
    is_in_window: bool,
    resident: Option<Resident>,
    passes: Passes,
    shadow_maps: Option<ShadowMaps>,
    frozen: Option<Frozen>,
    shows_removed: bool,
    /// A renderer of `naive`, for the view of the difference.
    reference: Option<Box<Self>>,
    /// What the oracle has found.
    known_views: Vec<KnownView>,
    /// The oldest frame comes first.
    in_flight: VecDeque<InFlight>,
    /// The recorder that has been unused the longest comes first.
    idle: VecDeque<Recorder>,
    frames: u64,
    last_view: Option<View>,
    /// When the last frame was seen to end, if the pipeline has stayed full since.
    last_end: Option<Instant>,
}

struct InFlight {
    recorder: Recorder,
    stats: FrameStats,
    timing: Timing,
    plan: Plan,
    device_counters: Readback<DeviceCounters>,
    cascades: Vec<CascadeCounters>,
    /// A frozen frame's counters are already those of the frame that culled.
    is_frozen: bool,
}

impl Renderer {
    /// A renderer for pictures of `size` pixels.
    pub fn new(scene: &GpuScene, size: UVec2) -> Result<Self> {
        Ok(Self {
            scene: scene.clone(),
            targets: Targets::new(scene.gpu(), size)?,
            is_in_window: false,
            resident: None,
            passes: Passes::new(&scene.data())?,
            shadow_maps: None,
            frozen: None,
            shows_removed: false,
            reference: None,
            known_views: Vec::new(),
            in_flight: VecDeque::new(),
            idle: VecDeque::new(),
            frames: 0,
            last_view: None,
            last_end: None,
        })
    }

    /// A renderer that keeps [`Renderer::picture_view`] up to date.
    pub fn for_window(scene: &GpuScene, size: UVec2) -> Result<Self> {
        Ok(Self { is_in_window: true, ..Self::new(scene, size)? })
    }

    /// The picture, for a window to sample on the device's queue; its values stay sRGB-encoded. `render`
    /// leaves it in `SHADER_READ_ONLY_OPTIMAL` behind a barrier. The view lives until the size changes, and
    /// the window waits for its own work before it drops the renderer.
    pub fn picture_view(&self) -> vk::ImageView {
        self.targets.shown.encoded_view()
    }

    /// The picture's size in pixels.
    pub fn size(&self) -> UVec2 {
        self.targets.shown.size()
    }

    /// Changes the picture's size, if it differs. After an error the old size still works.
    pub fn resize(&mut self, size: UVec2) -> Result<()> {
        if size != self.size() {
            // A window may still be showing the old image.
            self.scene.gpu().wait_idle()?;
            self.targets = Targets::new(self.scene.gpu(), size)?;
            self.last_view = None;
            self.last_end = None;
        }
        Ok(())
    }

    /// Submits a frame, and returns those that have ended since the last call: as a rule, the one before.
    pub fn render(
        &mut self,
        camera: &Camera,
        settings: &Settings,
        timing: Timing,
    ) -> Result<Vec<FrameStats>> {
        self.refreeze(settings)?;
        self.submit(camera, settings, timing, Wanted::default())?;
        self.retire(settings.frames_in_flight.0 as usize - 1, true)
    }

    /// Waits for the frames in flight, and returns them.
    pub fn finish(&mut self) -> Result<Vec<FrameStats>> {
        self.last_end = None;
        self.retire(0, false)
    }

    /// Waits for the frames in flight, and returns the last one's counters with the plan that it ran.
    fn finish_with_plan(&mut self) -> Result<(Counters, Plan)> {
        let plan = self.in_flight.back().map(|frame| frame.plan.clone());
        let counters = self.finish()?.pop().map(|frame| frame.counters);
        counters.zip(plan).ok_or_else(|| Error::Refused("no frame is in flight".into()))
    }

    /// Readies the targets. Returns the view and the plan, or why no frame can be drawn.
    fn fit(&mut self, camera: &Camera, settings: &Settings) -> Result<(View, Plan)> {
        let scene = self.scene.data();
        settings.check(scene.gpu.info()).map_err(|refusal| Error::Refused(refusal.to_string()))?;
        if !camera.is_valid() {
            return Err(Error::Refused("the camera has no usable position or field of view".into()));
        }
        // Frozen draws were culled for one pose, so time stands still with them.
        let camera = &camera.with_moment(self.frozen.as_ref().map_or(camera.moment, |it| it.camera().moment));
        let mut plan = Plan::new(settings, scene.gpu.info(), self.size());
        let moves = camera.moment.is_some() && !scene.source.motion.is_empty();
        if moves {
            plan.animate();
        }
        self.targets.fit(&scene.gpu, &plan)?;
        // Integers have no more precision near 0, so reversing them does not help: the near plane must.
        let min_near =
            if settings.depth_format == Bits::Sixteen { scene.bounds.radius() / 1000.0 } else { 0.0 };
        let near = near_plane(scene.bounds, scene.typical_radius).max(min_near);
        // Only an orthographic view has a far plane, which must lie beyond wherever things move to.
        let has_far_plane = matches!(camera.projection, Projection::Orthographic { .. });
        let bounds = if moves && has_far_plane { scene.swept_bounds() } else { scene.bounds_with_sky };
        let view = View::new(*camera, self.size(), bounds, near);
        Ok((View { size: self.targets.depth.size(), ..view }, plan))
    }

    /// Waits until at most `keep` frames are in flight.
    fn retire(&mut self, keep: usize, is_full: bool) -> Result<Vec<FrameStats>> {
        let ended = self.in_flight.len().saturating_sub(keep);
        // A frame that is split into stages costs the CPU and the device more, and its neighbours wait for it.
        let is_disturbed = self.in_flight.iter().any(|frame| frame.timing == Timing::Stages);
        let retire =
            |InFlight { mut recorder, mut stats, plan, device_counters, cascades, is_frozen, .. }| {
                let device_counters = device_counters.wait()?[0];
                let now = Instant::now();
                let since = std::mem::replace(&mut self.last_end, (is_full && !is_disturbed).then_some(now));
                stats.frame_ms = since.filter(|_| !is_disturbed).map(|since| milliseconds(now - since));
                stats.device_ms = recorder.frame_time()?;
                stats.stages = recorder.stage_times()?;
                if !is_frozen {
                    stats.counters.add_device_counts(&device_counters, &plan);
                    self.passes.payoff.note(&plan, &stats.counters, &device_counters);
                    for cascade in cascades {
                        stats.counters.add_cascade(cascade.wait()?);
                    }
                }
                self.idle.push_back(recorder);
                Ok(stats)
            };
        self.in_flight.drain(..ended).map(retire).collect()
    }
}

fn milliseconds(duration: Duration) -> f64 {
    duration.as_secs_f64() * 1e3
}
