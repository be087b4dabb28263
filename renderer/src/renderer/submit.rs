//! Gets a frame's inputs ready, has `frame.rs` record it, and sends it off.

use std::time::Instant;

use zlab_scenes::Camera;

use super::{InFlight, Renderer, Timing, milliseconds};
use crate::device::Feature;
use crate::error::Result;
use crate::frame::{self, Draws, Request};
use crate::gpu::{Image, Recorder};
use crate::passes::attachments::Output;
use crate::passes::commands::{Commands, CullingDetails};
use crate::passes::drawing::resolve::resolve;
use crate::passes::inputs::{DeviceView, Inputs};
use crate::passes::shadows::ShadowMaps;
use crate::scene::Resident;
use crate::settings::{Display, Plan, Preset, Settings};
use crate::stats::{Counters, FrameStats};
use crate::view::View;

/// What a caller wants of one frame.
#[derive(Default)]
pub(super) struct Wanted {
    /// What to count fragments in, in place of drawing a picture.
    pub counts: Option<Output>,
    pub details: CullingDetails,
}

impl Renderer {
    /// Submits a frame, and returns its draws.
    pub(super) fn submit(
        &mut self,
        camera: &Camera,
        settings: &Settings,
        timing: Timing,
        wanted: Wanted,
    ) -> Result<Draws> {
        let (view, plan) = self.fit(camera, settings)?;
        self.last_view = None;
        self.record(view, plan, timing, wanted).inspect_err(|_| {
            // Resources now remember uses that never ran, in place of ones that may still be running.
            let _ = self.scene.gpu().wait_idle();
            self.passes.queries.forget();
            self.shadow_maps = None;
        })
    }

    fn record(&mut self, view: View, mut plan: Plan, timing: Timing, wanted: Wanted) -> Result<Draws> {
        let oracle = self.oracle_for(view, &plan)?;
        let is_picture = wanted.counts.is_none();
        let shows_counts = plan.settings.view.counts_fragments().then(|| self.targets.color.clone());
        let output = wanted.counts.or(shows_counts.map(Output::FragmentCounts)).unwrap_or(Output::Color);
        let reference =
            self.draw_reference(&view.camera, is_picture && plan.settings.view == Display::Difference)?;
        let mut recorder = self.free_recorder(&plan.settings)?;

        let scene = &*self.scene.data();
        if wanted.details.cull_reasons.is_some() {
            plan.select_on_cpu("only the CPU's list can say why each object was culled");
        }
        plan.choose_selection(scene.objects.len(), scene.materials.len());
        let resident = Resident::fit(&mut self.resident, scene, &plan)?;
        self.passes.fit(Inputs::new(&plan, scene, resident))?;
        let frozen_cascades = self.frozen.as_ref().map(|frozen| frozen.draws().cascades.clone());
        ShadowMaps::fit(
            &mut self.shadow_maps,
            Inputs::new(&plan, scene, resident),
            &frozen_cascades.unwrap_or_default(),
        )?;
        let stamp = self.passes.next_frame(scene, &mut plan, &view, self.frozen.is_some());

        let inputs = Inputs::new(&plan, scene, resident);
        let shows_removed = self.shows_removed && matches!(output, Output::Color);
        let request = Request {
            output,
            oracle: oracle.as_ref(),
            frozen: self.frozen.as_ref().map(|frozen| frozen.draws()),
            removed: self
                .frozen
                .as_ref()
                .and_then(|frozen| frozen.reasons_shown(&plan))
                .filter(|_| shows_removed),
            is_picture,
            reference: reference.as_ref(),
            shadow_maps: self.shadow_maps.as_mut(),
        };

        recorder.restart(timing == Timing::Stages)?;
        let began = Instant::now();
        if timing == Timing::Frame {
            recorder.start_frame_timer()?;
        }
        let device_view = DeviceView::upload(&mut recorder, inputs, view, stamp)?;
        let mut commands = Commands::begin(&mut recorder, &plan, wanted.details)?;
        let draws =
            frame::record(&mut commands, inputs, &device_view, &self.targets, &mut self.passes, request)?;
        let device_counters = commands.recorder.read_buffer(&commands.device_counters, 1)?;
        let readback = plan
            .settings
            .readback
            .then(|| commands.recorder.read_image::<u8>(&self.targets.color))
            .transpose()?;
        commands.recorder.stop_frame_timer()?;
        if self.is_in_window && is_picture {
            resolve(commands.recorder, &self.targets)?;
            commands.recorder.offer_for_sampling(&self.targets.shown)?;
        }
        match readback {
            Some(picture) => commands.stall(|| picture.wait().map(drop))?,
            None => commands.recorder.submit()?,
        }

        let cascades = commands.cascades;
        let stats = FrameStats {
            frame: self.frames,
            cpu_ms: milliseconds(began.elapsed().saturating_sub(commands.stalled)),
            stall_ms: milliseconds(commands.stalled),
            counters: self.with_what_ran(commands.counters, &plan),
            ..FrameStats::default()
        };
        let is_frozen = self.frozen.is_some();
        self.in_flight.push_back(InFlight {
            recorder,
            stats,
            timing,
            plan,
            device_counters,
            cascades,
            is_frozen,
        });
        self.frames += 1;
        self.last_view = is_picture.then_some(view);
        Ok(draws)
    }

    /// Adds how the frame departed from its settings. A frozen frame has the counts of the one that culled.
    fn with_what_ran(&self, counters: Counters, plan: &Plan) -> Counters {
        let mut counters = match &self.frozen {
            Some(frozen) => Counters { overrides: Vec::new(), ..frozen.counters().clone() },
            None => counters,
        };
        let queue = if self.scene.gpu().has(Feature::SecondQueue) { "second queue" } else { "same queue" };
        counters.async_culling = plan.settings.async_culling.then_some(queue);
        if self.frozen.is_none() {
            counters.selection = if plan.selects_on_device { "device" } else { "cpu" };
        }
        counters.overrides.extend_from_slice(&plan.overrides);
        counters
    }

    /// The recorder that has been idle the longest, once there is one for each frame in flight.
    fn free_recorder(&mut self, settings: &Settings) -> Result<Recorder> {
        let wanted = settings.frames_in_flight.0 as usize;
        self.idle.truncate(wanted);
        let has_enough = self.idle.len() + self.in_flight.len() >= wanted;
        self.idle.pop_front_if(|_| has_enough).map_or_else(|| Recorder::new(self.scene.gpu()), Ok)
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
