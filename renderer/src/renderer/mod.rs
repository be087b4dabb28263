//! Keeps frames in flight, and what carries over from one to the next.

mod frozen;
mod inspect;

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
use crate::frame::{self, Plan};
use crate::gpu::{Buffer, Readback, Recorder};
use crate::measure::{Counters, FrameStats};
use crate::passes::oracle::Foresight;
use crate::passes::queries::GroupResults;
use crate::passes::resolve::resolve;
use crate::passes::{Frame, Output};
use crate::settings::{Bits, Occlusion, Settings};
use crate::targets::Targets;
use crate::view::View;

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
    /// For `occlusion=oracle`.
    foresights: Vec<Rc<Foresight>>,
    /// The oldest first.
    in_flight: VecDeque<InFlight>,
    /// The longest unused first.
    idle: VecDeque<Slot>,
    frames: u64,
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
            foresights: Vec::new(),
            in_flight: VecDeque::new(),
            idle: VecDeque::new(),
            frames: 0,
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
        self.submit(camera, settings, timing, Output::Color)?;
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
        let view = View::new(*camera, self.size(), scene.bounds, scene.near_plane.max(least_near));
        Ok((View { size: self.targets.depth.size(), ..view }, settings.effective()))
    }

    /// Returns `None` if culling is frozen.
    fn submit(
        &mut self,
        camera: &Camera,
        settings: &Settings,
        timing: Timing,
        output: Output,
    ) -> Result<Option<Culled>> {
        let (view, settings) = self.fit(camera, settings)?;
        if !self.foresights.iter().any(|foresight| foresight.is_of(&view, &settings)) {
            self.foresee(&[*camera], &settings)?;
        }
        let frozen = self.frozen.as_ref().map(Frozen::culled);
        let foresight = match frozen {
            Some(culled) => culled.foresight.clone(),
            None => self.foresights.iter().find(|foresight| foresight.is_of(&view, &settings)).cloned(),
        };
        let scene = &*self.scene.data();
        let carry = Carry::fit(&mut self.carry, scene, &settings)?;
        let has_enough = self.idle.len() + self.in_flight.len() >= settings.frames_in_flight.0 as usize;
        let mut slot = match self.idle.pop_front_if(|_| has_enough) {
            Some(slot) => slot,
            None => Slot { recorder: Recorder::new(&scene.gpu)?, group_results: None },
        };
        slot.recorder.restart(timing == Timing::Stages)?;
        let began = Instant::now();

        // Histories start out stamped with frame 0, which no frame must take for the one before it.
        let number = (self.frames + 2) as u32;
        let parts = (scene, carry, &self.targets);
        let mut frame = Frame::begin(&mut slot.recorder, parts, (view, number), &settings, output)?;
        (frame.foresight, frame.group_results) = (foresight.as_deref(), slot.group_results.take());
        let plan = match frozen {
            Some(culled) => {
                frame.culling_view_buffer = culled.view_buffer.clone();
                frame::replay(&mut frame, &culled.plan).map(|()| None)?
            }
            None => Some(frame::record(&mut frame)?),
        };

        let Frame {
            recorder, tally, counters, mut stalled, color, output, group_results, view_buffer, ..
        } = frame;
        slot.group_results = group_results;
        let tally = recorder.read_buffer(&tally, 1)?;
        let picture = settings.readback.then(|| recorder.read_image::<u8>(&color.image)).transpose()?;
        if self.is_in_window && matches!(output, Output::Color) {
            resolve(recorder, &self.targets)?;
            recorder.offer_for_sampling(&self.targets.shown)?;
        }
        recorder.submit()?;
        if let Some(picture) = picture {
            let since = Instant::now();
            picture.wait()?;
            stalled += since.elapsed();
        }

        let stats = FrameStats {
            frame: self.frames,
            cpu_ms: milliseconds(began.elapsed().saturating_sub(stalled)),
            stall_ms: milliseconds(stalled),
            counters,
            ..FrameStats::default()
        };
        let frozen_counters = self.frozen.as_ref().map(|frozen| frozen.counters().clone());
        self.in_flight.push_back(InFlight { slot, stats, timing, settings, tally, frozen_counters });
        self.frames += 1;
        self.last_view = matches!(output, Output::Color).then_some(view);
        Ok(plan.map(|plan| Culled { plan, view_buffer, foresight }))
    }

    /// Waits until at most `keep` frames are in flight.
    fn retire(&mut self, keep: usize, is_full: bool) -> Result<Vec<FrameStats>> {
        let ended = self.in_flight.len().saturating_sub(keep);
        let retire = |InFlight { mut slot, mut stats, timing, settings, tally, frozen_counters }| {
            let tally = tally.wait()?[0];
            let now = Instant::now();
            let since = std::mem::replace(&mut self.last_end, is_full.then_some(now));
            stats.frame_ms = since.filter(|_| timing == Timing::Frame).map(|since| milliseconds(now - since));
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
