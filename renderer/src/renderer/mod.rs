//! Keeps frames in flight, and what carries over from one to the next.

mod frozen;
mod inspect;
mod submit;

use std::collections::VecDeque;
use std::rc::Rc;
use std::time::{Duration, Instant};

use ash::vk;
use glam::UVec2;
use zlab_scenes::Camera;
use zlab_shaders::shared::Tally;

pub use frozen::Frozen;

use crate::GpuScene;
use crate::carry::Carry;
use crate::error::{Error, Result};
use crate::frame::Plan;
use crate::gpu::{Buffer, Readback, Recorder};
use crate::passes::Output;
use crate::passes::oracle::Foresight;
use crate::passes::queries::GroupResults;
use crate::settings::{Bits, Occlusion, Settings};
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
    carry: Option<Carry>,
    frozen: Option<Frozen>,
    shows_removed: bool,
    /// For the view of the difference.
    reference: Option<Box<Self>>,
    /// For `occlusion=oracle`.
    foresights: Vec<Rc<Foresight>>,
    /// The oldest first.
    in_flight: VecDeque<InFlight>,
    /// The longest unused first.
    idle: VecDeque<Slot>,
    frames: u64,
    /// What histories are stamped with. It skips a number to make them all expire.
    stamp: u32,
    last_view: Option<View>,
    /// When the last frame was seen to end, if the pipeline has stayed full since.
    last_end: Option<Instant>,
}

/// What a frame in flight has to itself.
struct Slot {
    recorder: Recorder,
    group_results: Option<GroupResults>,
}

struct InFlight {
    slot: Slot,
    stats: FrameStats,
    timing: Timing,
    settings: Settings,
    tally: Readback<Tally>,
    /// With frozen culling, the counts of the frame that culled.
    frozen_counters: Option<Counters>,
}

/// What a frame leaves that another can draw again.
struct Culled {
    plan: Plan,
    view_buffer: Buffer,
    foresight: Option<Rc<Foresight>>,
}

impl Renderer {
    pub fn new(scene: &GpuScene, size: UVec2) -> Result<Self> {
        Ok(Self {
            scene: scene.clone(),
            targets: Targets::new(scene.gpu(), size)?,
            is_in_window: false,
            carry: None,
            frozen: None,
            shows_removed: false,
            reference: None,
            foresights: Vec::new(),
            in_flight: VecDeque::new(),
            idle: VecDeque::new(),
            frames: 0,
            // Histories start out stamped with 0, which no frame must take for the one before it.
            stamp: 1,
            last_view: None,
            last_end: None,
        })
    }

    /// One that keeps [`Renderer::picture_view`] up to date.
    pub fn for_window(scene: &GpuScene, size: UVec2) -> Result<Self> {
        Ok(Self { is_in_window: true, ..Self::new(scene, size)? })
    }

    /// The picture, for a window to sample on the device's queue; its values stay sRGB-encoded. `render`
    /// leaves it in `SHADER_READ_ONLY_OPTIMAL` behind a barrier. The view lives until the size changes, and
    /// the window waits for its own work before it drops the renderer.
    pub fn picture_view(&self) -> vk::ImageView {
        self.targets.shown.encoded_view()
    }

    pub fn size(&self) -> UVec2 {
        self.targets.shown.size()
    }

    /// Does nothing if the size is the same. After an error the old size still works.
    pub fn resize(&mut self, size: UVec2) -> Result<()> {
        if size != self.size() {
            // A window may still be showing the old image.
            self.scene.gpu().wait_idle()?;
            self.targets = Targets::new(self.scene.gpu(), size)?;
            (self.last_view, self.last_end) = (None, None);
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
        self.submit(camera, settings, timing, (Output::Color, None))?;
        self.retire(settings.frames_in_flight.0 as usize - 1, true)
    }

    /// Waits for the frames in flight, and returns them.
    pub fn finish(&mut self) -> Result<Vec<FrameStats>> {
        self.last_end = None;
        self.retire(0, false)
    }

    /// With `occlusion=oracle`, finds what each of these cameras sees, so that frames from them can be timed.
    /// A frame from any other has to find out first, which empties the pipeline and forgets these.
    pub fn foresee(&mut self, cameras: &[Camera], settings: &Settings) -> Result<()> {
        let mut known = std::mem::take(&mut self.foresights);
        if settings.occlusion != Occlusion::Oracle || self.frozen.is_some() {
            return Ok(());
        }
        for camera in cameras {
            let (view, settings) = self.fit(camera, settings)?;
            let fits = |foresight: &Rc<Foresight>| foresight.is_of(&view, &settings);
            if let Some(index) = known.iter().position(fits) {
                self.foresights.push(known.swap_remove(index));
            } else if !self.foresights.iter().any(fits) {
                let scene = &*self.scene.data();
                let carry = Carry::fit(&mut self.carry, scene, &settings)?;
                self.foresights.push(Foresight::find((scene, carry, &self.targets), view, &settings)?.into());
                (self.last_view, self.last_end) = (None, None);
            }
        }
        Ok(())
    }

    /// Readies the targets. Returns the view and the effective settings, or why no frame can be drawn.
    fn fit(&mut self, camera: &Camera, settings: &Settings) -> Result<(View, Settings)> {
        let scene = self.scene.data();
        settings.check(scene.gpu.info()).map_err(|refusal| Error::Refused(refusal.to_string()))?;
        if !camera.is_valid() {
            return Err(Error::Refused("the camera has no usable position or field of view".into()));
        }
        self.targets.fit(&scene.gpu, settings)?;
        // Integers have no more precision near 0, so reversing them does not help: the near plane must.
        let least_near =
            if settings.depth_format == Bits::Sixteen { scene.bounds.radius() / 1000.0 } else { 0.0 };
        let view = View::new(
            *camera,
            self.size(),
            scene.bounds,
            near_plane(scene.bounds, scene.typical_radius).max(least_near),
        );
        Ok((View { size: self.targets.depth.size(), ..view }, settings.effective()))
    }

    /// Waits until at most `keep` frames are in flight.
    fn retire(&mut self, keep: usize, is_full: bool) -> Result<Vec<FrameStats>> {
        let ended = self.in_flight.len().saturating_sub(keep);
        // A frame that is split into stages costs the CPU and the device more, and its neighbours wait for it.
        let is_disturbed = self.in_flight.iter().any(|frame| frame.timing == Timing::Stages);
        let retire = |InFlight { mut slot, mut stats, settings, tally, frozen_counters, .. }| {
            let tally = tally.wait()?[0];
            let now = Instant::now();
            let since = std::mem::replace(&mut self.last_end, (is_full && !is_disturbed).then_some(now));
            stats.frame_ms = since.filter(|_| !is_disturbed).map(|since| milliseconds(now - since));
            stats.device_ms = slot.recorder.frame_time()?;
            stats.stages = slot.recorder.stage_times()?;
            stats.counters.add_device_counts(&tally, &settings);
            stats.counters = frozen_counters.unwrap_or(stats.counters);
            self.idle.push_back(slot);
            Ok(stats)
        };
        self.in_flight.drain(..ended).map(retire).collect()
    }
}

fn milliseconds(duration: Duration) -> f64 {
    duration.as_secs_f64() * 1e3
}
