//! Keeps frames in flight, and what carries over from one to the next.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use ash::vk;
use glam::UVec2;
use zlab_scenes::Camera;
use zlab_shaders::shared::{FILTER_COUNT, FilterTally, Tally};

use crate::carry::Carry;
use crate::error::{Error, Result};
use crate::gpu::{Readback, Recorder};
use crate::measure::{Census, CullingTable, FrameStats, Picture, count_target};
use crate::passes::oracle::Foresight;
use crate::passes::queries::GroupResults;
use crate::passes::{Frame, Output};
use crate::settings::{Occlusion, Settings};
use crate::targets::Targets;
use crate::view::View;
use crate::{GpuScene, frame};

const FRAMES_IN_FLIGHT: usize = 2;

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
    carry: Option<Carry>,
    /// For `occlusion=oracle`.
    foresights: Vec<Foresight>,
    slots: Vec<Slot>,
    in_flight: VecDeque<InFlight>,
    frames: u64,
    last_view: Option<View>,
    /// When the last frame was seen to end, if the pipeline has stayed full since.
    last_end: Option<Instant>,
}

/// What every other frame uses in turn.
struct Slot {
    recorder: Recorder,
    group_results: Option<GroupResults>,
}

struct InFlight {
    stats: FrameStats,
    timing: Timing,
    settings: Settings,
    tally: Readback<Tally>,
}

impl Renderer {
    pub fn new(scene: &GpuScene, size: UVec2) -> Result<Self> {
        let gpu = scene.gpu();
        let slot = |_| Ok(Slot { recorder: Recorder::new(gpu)?, group_results: None });
        Ok(Self {
            scene: scene.clone(),
            targets: Targets::new(gpu, size)?,
            carry: None,
            foresights: Vec::new(),
            slots: (0..FRAMES_IN_FLIGHT).map(slot).collect::<Result<_>>()?,
            in_flight: VecDeque::new(),
            frames: 0,
            last_view: None,
            last_end: None,
        })
    }

    pub fn size(&self) -> UVec2 {
        self.targets.size()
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
        self.submit(camera, settings, timing, Output::Color)?;
        self.retire(FRAMES_IN_FLIGHT - 1, true)
    }

    /// Waits for the frames in flight, and returns them.
    pub fn finish(&mut self) -> Result<Vec<FrameStats>> {
        self.last_end = None;
        self.retire(0, false)
    }

    /// Renders the next frame to count its fragments rather than to show them, and waits for it.
    /// The figures of frames still in flight are dropped: take them with [`Renderer::finish`] first.
    pub fn census(&mut self, camera: &Camera, settings: &Settings) -> Result<Census> {
        self.finish()?;
        let gpu = self.scene.gpu().clone();
        let counts = count_target(&gpu, self.size())?;
        let filter_tallies = gpu.zeroed_buffer::<FilterTally>(FILTER_COUNT as usize)?;
        let output = Output::Census { counts: counts.clone(), filter_tallies: filter_tallies.clone() };
        self.submit(camera, settings, Timing::Frame, output)?;
        let counters = self.finish()?.pop().unwrap_or_default().counters;
        let (counts, tallies) = gpu.run_now(|recorder| {
            Ok((recorder.read_image(&counts)?, recorder.read_buffer(&filter_tallies, FILTER_COUNT as usize)?))
        })?;
        let culling = CullingTable::all(&counters, &tallies.wait()?, &settings.effective());
        Ok(Census::new(counters, culling, &counts.wait()?))
    }

    /// With `occlusion=oracle`, finds what each of these cameras sees, so that frames from them can be timed.
    /// A frame from any other has to find out first, which empties the pipeline and forgets these.
    pub fn foresee(&mut self, cameras: &[Camera], settings: &Settings) -> Result<()> {
        let mut known = std::mem::take(&mut self.foresights);
        for camera in cameras.iter().filter(|_| settings.occlusion == Occlusion::Oracle) {
            let (view, settings) = self.check(camera, settings)?;
            let fits = |foresight: &Foresight| foresight.is_of(&view, &settings);
            if let Some(index) = known.iter().position(fits) {
                self.foresights.push(known.swap_remove(index));
            } else if !self.foresights.iter().any(fits) {
                let scene = &*self.scene.data();
                let carry = Carry::fit(&mut self.carry, scene, &settings)?;
                self.foresights.push(Foresight::find((scene, carry, &self.targets), view, &settings)?);
                (self.last_view, self.last_end) = (None, None);
            }
        }
        Ok(())
    }

    /// The last frame rendered. This waits for it, and so empties the pipeline.
    pub fn picture(&mut self) -> Result<Picture> {
        let view = self.last_view.ok_or_else(|| Error::Refused("no frame has been rendered yet".into()))?;
        self.last_end = None;
        let Targets { color, depth } = &self.targets;
        let (color, depth) = self.scene.gpu().run_now(|recorder| {
            Ok((recorder.read_image::<[u8; 4]>(color)?, recorder.read_image::<f32>(depth)?))
        })?;
        let color = color.wait()?.into_iter().map(|[red, green, blue, _]| [red, green, blue]).collect();
        Ok(Picture { color, depth: depth.wait()?, view })
    }

    /// The picture, for a window to sample on the device's queue; its values stay sRGB-encoded. `render`
    /// leaves it in `SHADER_READ_ONLY_OPTIMAL` behind a barrier. The view lives until the size changes, and
    /// the window waits for its own work before it drops the renderer.
    pub fn picture_view(&self) -> vk::ImageView {
        self.targets.color.encoded_view()
    }

    /// The view and the effective settings, or why no frame can be drawn with these.
    fn check(&self, camera: &Camera, settings: &Settings) -> Result<(View, Settings)> {
        let scene = self.scene.data();
        settings.check(scene.gpu.info()).map_err(|refusal| Error::Refused(refusal.to_string()))?;
        if !camera.is_valid() {
            return Err(Error::Refused("the camera has no usable position or field of view".into()));
        }
        Ok((View::new(*camera, self.size(), scene.bounds, scene.near_plane), settings.effective()))
    }

    fn submit(&mut self, camera: &Camera, settings: &Settings, timing: Timing, output: Output) -> Result<()> {
        let (view, settings) = self.check(camera, settings)?;
        let fits = |foresight: &&Foresight| {
            settings.occlusion == Occlusion::Oracle && foresight.is_of(&view, &settings)
        };
        if !self.foresights.iter().any(|foresight| fits(&foresight)) {
            self.foresee(&[*camera], &settings)?;
        }
        let scene = &*self.scene.data();
        let carry = Carry::fit(&mut self.carry, scene, &settings)?;
        let slot = &mut self.slots[self.frames as usize % FRAMES_IN_FLIGHT];
        slot.recorder.restart(timing == Timing::Stages)?;
        let began = Instant::now();

        // Histories start out stamped with frame 0, which no frame must take for the one before it.
        let number = (self.frames + 2) as u32;
        let mut frame = Frame::begin(
            &mut slot.recorder,
            (scene, carry, &self.targets),
            (view, number),
            &settings,
            output,
        )?;
        frame.foresight = self.foresights.iter().find(fits);
        frame.group_results = slot.group_results.take();
        frame::record(&mut frame)?;

        let Frame { recorder, tally, counters, stalled, color, output, group_results, .. } = frame;
        slot.group_results = group_results;
        let tally = recorder.read_buffer(&tally, 1)?;
        recorder.offer_for_sampling(&color.image)?;
        recorder.submit()?;
        let stats = FrameStats {
            frame: self.frames,
            cpu_ms: milliseconds(began.elapsed().saturating_sub(stalled)),
            stall_ms: milliseconds(stalled),
            counters,
            ..FrameStats::default()
        };
        self.in_flight.push_back(InFlight { stats, timing, settings, tally });
        self.frames += 1;
        self.last_view = matches!(output, Output::Color).then_some(view);
        Ok(())
    }

    /// Waits until at most `keep` frames are in flight.
    fn retire(&mut self, keep: usize, is_full: bool) -> Result<Vec<FrameStats>> {
        let ended = self.in_flight.len().saturating_sub(keep);
        let retire = |InFlight { mut stats, timing, settings, tally }| {
            let tally = tally.wait()?[0];
            let now = Instant::now();
            let since = std::mem::replace(&mut self.last_end, is_full.then_some(now));
            stats.frame_ms = since.filter(|_| timing == Timing::Frame).map(|since| milliseconds(now - since));
            stats.stages = self.slots[stats.frame as usize % FRAMES_IN_FLIGHT].recorder.stage_times()?;
            stats.counters.add_device_counts(&tally, &settings);
            Ok(stats)
        };
        self.in_flight.drain(..ended).map(retire).collect()
    }
}

fn milliseconds(duration: Duration) -> f64 {
    duration.as_secs_f64() * 1e3
}
