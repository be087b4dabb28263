//! The workbench's frame: what to take in, what to measure, and how to recover.

use std::path::PathBuf;
use std::time::Duration;

use glam::UVec2;
use zlab_renderer::{Error, GpuScene, Renderer, Settings, Timing};
use zlab_tools::bandwidth::{Bandwidth, Costs};

use super::{Inquiries, Shown, Workbench};
use crate::explorer::flight::Flight;
use crate::explorer::history::{FragmentFigures, History, Samples};
use crate::explorer::opening::Opening;
use crate::failure::Result;

/// In every period of this many frames, the last `STAGE_FRAMES` time their stages. Their barriers spoil their own
/// and their neighbours' frame times, so they come together, and leave room for four frames in flight.
const STAGE_PERIOD: u64 = 8;
const STAGE_FRAMES: u64 = 2;

/// Fragments are counted once the view has been still for this many frames, since that takes a frame.
const FRAGMENT_COUNT_DELAY: u64 = 6;

/// The floor costs three frames without culling, so past this many triangles in view it waits to be asked for.
const QUICK_FLOOR_TRIANGLES: u64 = 300_000;

/// While another thread measures, the window redraws this seldom.
const RESTING_FRAME: Duration = Duration::from_millis(200);

impl Workbench {
    pub fn render(&mut self, size: UVec2) -> Result<()> {
        if let Some(Err(failure)) =
            self.opening.take_if(|opening| opening.is_done()).map(|opening| self.switch(opening))
        {
            self.tell(failure, true);
        }
        let is_shown = self.settings == self.shown.settings && self.still_frames > 2;
        let is_judging = self.lesson.as_mut().is_some_and(|lesson| lesson.follow(&self.settings, is_shown));
        if (self.inquiries.poll() || is_judging) && size == self.renderer.size() && self.frames > 0 {
            self.renderer.finish()?;
            std::thread::sleep(RESTING_FRAME);
            return Ok(());
        }
        let gpu = self.scene.gpu().clone();
        if self.shaders.as_mut().is_some_and(|watch| watch.poll(&gpu)) {
            self.start_over()?;
        }
        if self.renderer.frozen().is_none() {
            self.playback.advance(self.scene.source());
        }
        let camera = self.camera();
        self.recording.iter_mut().for_each(|recording| recording.follow(camera));

        let last_drawn = self.shown.settings.clone();
        while let Err(error) = self.draw(size) {
            match error {
                Error::Shader(ref cause)
                    if self.shaders.as_mut().is_some_and(|watch| watch.retreat(&gpu, cause.clone())) => {}
                Error::Refused(_) | Error::OutOfMemory if self.settings != last_drawn => {
                    self.settings = last_drawn.clone();
                    self.tell(error, true);
                }
                _ => return Err(error.into()),
            }
            // Half a frame was recorded, so the window cannot rely on the layout of that renderer's picture.
            self.replace_renderer(Renderer::for_window(&self.scene, size)?)?;
        }
        self.shaders.iter_mut().for_each(|watch| watch.note_success(&gpu));
        Ok(())
    }

    fn draw(&mut self, size: UVec2) -> std::result::Result<(), Error> {
        let now = Shown { settings: self.settings.clone(), camera: self.camera(), size };
        if now.settings != self.shown.settings || now.size != self.shown.size {
            self.start_over()?;
        }
        self.still_frames = if now == self.shown { self.still_frames + 1 } else { 0 };
        self.shown = now;
        self.picture_number += u64::from(size != self.renderer.size());
        self.renderer.resize(size)?;
        self.renderer.show_removed(self.shows_removed);
        self.inspect()?;

        self.frames += 1;
        let timing = if self.frames % STAGE_PERIOD >= STAGE_PERIOD - STAGE_FRAMES {
            Timing::Stages
        } else {
            Timing::Frame
        };
        self.history.extend(self.renderer.render(&self.camera(), &self.settings, timing)?);
        Ok(())
    }

    /// Updates the figures that take extra frames: the fragment counts, the floor and the selection's cull reason.
    fn inspect(&mut self) -> std::result::Result<(), Error> {
        let camera = self.camera();
        let is_frozen = self.renderer.frozen().is_some();
        if self.still_frames == 0 {
            self.history.fragment_counts = None;
            self.history.floor.take_if(|_| !is_frozen);
            self.selection.iter_mut().for_each(|selection| selection.cull_reason = None);
        } else if self.still_frames == FRAGMENT_COUNT_DELAY {
            let counts = self.renderer.count_fragments(&camera, &self.settings)?;
            let costs = Costs::of(&self.settings, self.scene.source());
            let bandwidth = Bandwidth::new(&counts, costs, None);
            self.history.fragment_counts = Some(FragmentFigures { bandwidth, culling: counts.culling });
            if counts.counters.survivors.iter().take(2).any(|left| left.triangles < QUICK_FLOOR_TRIANGLES) {
                // A failure is ignored here. The button stays, and pressing it shows the reason.
                drop(self.find_floor());
            }
        }
        if let Some(selection) = self
            .selection
            .as_mut()
            .filter(|it| is_frozen || (it.cull_reason.is_none() && self.still_frames > 1))
        {
            if !is_frozen {
                self.renderer.freeze_explained(&camera, &self.settings)?;
            }
            selection.cull_reason = self.renderer.cull_reason(selection.object);
            self.renderer.replay(self.renderer.frozen().filter(|_| is_frozen).cloned());
        }
        Ok(())
    }

    /// Draws the view with oracle visibility, to count the objects and triangles that own a pixel.
    pub(super) fn find_floor(&mut self) -> Result<()> {
        let camera = self.renderer.frozen().map_or(self.camera(), |frozen| frozen.camera());
        let oracle = Settings::default()
            .with_lossy_from(&self.settings)
            .with("occlusion=oracle view=shaded shadows=off")?;
        let mut renderer = Renderer::new(&self.scene, self.renderer.size())?;
        renderer.render(&camera, &oracle, Timing::Frame)?;
        self.history.floor = renderer
            .finish()?
            .pop()
            .map(|frame| [frame.counters.objects_drawn, frame.counters.triangles_drawn]);
        Ok(())
    }

    /// Discards the samples and the frames in flight, which were drawn the old way and would spoil the new figures.
    pub(super) fn start_over(&mut self) -> std::result::Result<(), Error> {
        self.history.now = Samples::default();
        self.still_frames = 0;
        self.renderer.finish().map(drop)
    }

    fn replace_renderer(&mut self, renderer: Renderer) -> Result<()> {
        // The window may still be showing the old one's picture.
        self.scene.gpu().wait_idle()?;
        self.renderer = renderer;
        self.picture_number += 1;
        Ok(())
    }

    fn switch(&mut self, opening: Opening) -> Result<()> {
        let (source, opened) = opening.finish()?;
        self.show(source, GpuScene::from_prepared(self.scene.gpu(), opened.scene)?, opened.settings)?;
        self.flight = Flight::new(opened.camera, self.scene.source());
        if !opened.warnings.is_empty() {
            self.tell(opened.warnings.join("\n"), false);
        }
        Ok(())
    }

    pub(super) fn show(&mut self, source: PathBuf, scene: GpuScene, settings: Settings) -> Result<()> {
        self.replace_renderer(Renderer::for_window(&scene, self.renderer.size())?)?;
        self.flight = Flight::new(scene.source().default_camera(), scene.source());
        self.playback = Default::default();
        self.history = History::default();
        self.inquiries = Inquiries::new();
        self.selection = None;
        self.recording = None;
        self.lesson = None;
        self.notice = None;
        self.bounds = scene.source().bounds();
        self.source = source;
        self.scene = scene;
        self.settings = settings;
        Ok(())
    }
}
