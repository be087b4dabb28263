//! Records one frame and sends it off.

use std::time::Instant;

use zlab_scenes::Camera;

use super::{Culled, Frozen, InFlight, Renderer, Slot, Timing, milliseconds};
use crate::carry::Carry;
use crate::error::Result;
use crate::frame;
use crate::gpu::{Image, Recorder};
use crate::passes::resolve::resolve;
use crate::passes::{Frame, Output, views, waves};
use crate::settings::{Display, Preset, Settings};
use crate::stats::{FateBuffers, FrameStats};
use crate::view::View;

impl Renderer {
    /// Returns `None` if culling is frozen.
    pub(super) fn submit(
        &mut self,
        camera: &Camera,
        settings: &Settings,
        timing: Timing,
        output: (Output, Option<FateBuffers>),
    ) -> Result<Option<Culled>> {
        let (view, settings) = self.fit(camera, settings)?;
        self.last_view = None;
        self.record(view, settings, timing, output).inspect_err(|_| {
            // Resources now remember uses that never ran, in place of ones that may still be running.
            let _ = self.scene.gpu().wait_idle();
        })
    }

    fn record(
        &mut self,
        view: View,
        settings: Settings,
        timing: Timing,
        (output, fates): (Output, Option<FateBuffers>),
    ) -> Result<Option<Culled>> {
        let camera = &view.camera;
        if !self.foresights.iter().any(|foresight| foresight.is_of(&view, &settings)) {
            self.foresee(&[*camera], &settings)?;
        }
        let is_picture = matches!(output, Output::Color);
        let output = match is_picture && settings.view.counts_fragments() {
            true => Output::Census { counts: self.targets.color.clone(), filter_tallies: None },
            false => output,
        };
        let reference = self.draw_reference(camera, is_picture && settings.view == Display::Difference)?;
        let mut slot = self.free_slot(&settings)?;
        let frozen = self.frozen.as_ref().map(Frozen::culled);
        let foresight = match frozen {
            Some(culled) => culled.foresight.clone(),
            None => self.foresights.iter().find(|foresight| foresight.is_of(&view, &settings)).cloned(),
        };
        let scene = &*self.scene.data();
        let carry = Carry::fit(&mut self.carry, scene, &settings)?;
        slot.recorder.restart(timing == Timing::Stages)?;
        let began = Instant::now();
        if timing == Timing::Frame {
            slot.recorder.start_frame_timer()?;
        }

        let before = carry.camera.replace(frozen.is_none().then_some(*camera));
        let in_waves =
            settings.waves.0 > 1 && before.is_none_or(|before| waves::is_cut(scene, &before, &view));
        self.stamp = self.stamp.wrapping_add(1 + u32::from(in_waves));
        let mut frame = Frame::begin(
            &mut slot.recorder,
            (scene, carry, &self.targets),
            (view, self.stamp),
            &settings,
            output,
        )?;
        frame.in_waves = in_waves;
        (frame.foresight, frame.group_results, frame.fates) =
            (foresight.as_deref(), slot.group_results.take(), fates);
        let plan = match frozen {
            Some(culled) => {
                let shows_removed = self.shows_removed && matches!(frame.output, Output::Color);
                frame.culling_view_buffer = culled.view_buffer.clone();
                frame::replay(
                    &mut frame,
                    &culled.plan,
                    self.frozen.as_ref().and_then(Frozen::fates).filter(|_| shows_removed),
                )?;
                None
            }
            None => Some(frame::record(&mut frame)?),
        };
        if is_picture && settings.composes_picture() {
            views::compose(&mut frame, &self.targets.shown, reference.as_ref())?;
        }

        let Frame { recorder, tally, counters, mut stalled, color, group_results, view_buffer, .. } = frame;
        slot.group_results = group_results;
        let tally = recorder.read_buffer(&tally, 1)?;
        let picture = settings.readback.then(|| recorder.read_image::<u8>(&color.image)).transpose()?;
        recorder.stop_frame_timer()?;
        if self.is_in_window && is_picture {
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
        self.last_view = is_picture.then_some(view);
        Ok(plan.map(|plan| Culled { plan, view_buffer, foresight }))
    }

    fn free_slot(&mut self, settings: &Settings) -> Result<Slot> {
        let wanted = settings.frames_in_flight.0 as usize;
        self.idle.truncate(wanted);
        let has_enough = self.idle.len() + self.in_flight.len() >= wanted;
        let new = || Ok(Slot { recorder: Recorder::new(self.scene.gpu())?, group_results: None });
        self.idle.pop_front_if(|_| has_enough).map_or_else(new, Ok)
    }

    /// What `naive` draws, by a renderer that lasts only while it is wanted.
    fn draw_reference(&mut self, camera: &Camera, is_wanted: bool) -> Result<Option<Image>> {
        let known = self.reference.take().filter(|reference| is_wanted && reference.size() == self.size());
        if !is_wanted {
            return Ok(None);
        }
        let mut reference = known.map_or_else(|| Self::new(&self.scene, self.size()).map(Box::new), Ok)?;
        let naive = Preset::all()[0].settings.for_scene(self.scene.source(), self.scene.gpu().info()).0;
        reference.render(camera, &Settings { view: Display::Shaded, ..naive.reference() }, Timing::Frame)?;
        reference.scene.gpu().run_now(|recorder| resolve(recorder, &reference.targets))?;
        Ok(Some(self.reference.insert(reference).targets.shown.clone()))
    }
}
