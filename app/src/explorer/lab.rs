//! What the explorer shows and measures, apart from any window.

use std::time::Duration;

use glam::UVec2;
use serde::Serialize;
use zlab_renderer::{Counters, GpuOptions, GpuScene, Renderer, Settings, Timing};
use zlab_scenes::Camera;
use zlab_tools::capture::Viewpoint;
use zlab_tools::diagnose::{self, Verdict};

use super::diagnosis::Diagnosing;
use super::flight::Flight;
use super::history::History;
use crate::failure::Result;

/// One frame in this many times its stages. Its barriers make it no sample of the frame time.
const STAGE_PERIOD: u64 = 4;

/// Fragments are counted once the view has been still for this many frames, since that takes a frame.
const CENSUS_DELAY: u64 = 6;

/// While a diagnosis runs, the window redraws this seldom.
const RESTING_FRAME: Duration = Duration::from_millis(200);

pub struct Lab {
    pub scene: GpuScene,
    pub settings: Settings,
    pub flight: Flight,
    pub history: History,
    pub renderer: Renderer,
    pub diagnosing: Diagnosing,
    /// How the scene's device was opened.
    device: GpuOptions,
    /// What the last frame showed, and for how many frames before it that had been so.
    shown: (Settings, Camera, UVec2),
    still_frames: u64,
    frames: u64,
}

/// What `--json` prints when the window closes.
#[derive(Serialize)]
pub struct State {
    format: u32,
    frames: u64,
    size: [u32; 2],
    camera: Viewpoint,
    settings: Settings,
    counters: Counters,
    /// Of a diagnosis that is still shown.
    verdict: Option<Verdict>,
}

impl Lab {
    pub fn new(
        device: GpuOptions,
        scene: GpuScene,
        settings: Settings,
        camera: Camera,
        size: UVec2,
    ) -> Result<Self> {
        Ok(Self {
            flight: Flight::new(camera, scene.source()),
            history: History::default(),
            renderer: Renderer::for_window(&scene, size)?,
            shown: (settings.clone(), camera, size),
            diagnosing: Diagnosing::Idle,
            device,
            still_frames: 0,
            frames: 0,
            scene,
            settings,
        })
    }

    pub fn diagnose(&mut self) {
        let options = diagnose::Options::new(self.settings.clone(), self.renderer.size(), self.flight.camera);
        self.diagnosing = Diagnosing::start(self.device.clone(), self.scene.source().clone(), options);
    }

    pub fn render(&mut self, size: UVec2) -> Result<()> {
        if self.diagnosing.poll() && size == self.renderer.size() {
            self.renderer.finish()?;
            std::thread::sleep(RESTING_FRAME);
            return Ok(());
        }
        let (camera, settings) = (self.flight.camera, &self.settings);
        let now = (settings.clone(), camera, size);
        if (&now.0, now.2) != (&self.shown.0, self.shown.2) {
            // The frame in flight was drawn the old way, and would count towards the new figures.
            self.renderer.finish()?;
            self.history.start_over();
        }
        self.still_frames = if now == self.shown { self.still_frames + 1 } else { 0 };
        self.shown = now;

        self.renderer.resize(size)?;
        if self.still_frames == 0 {
            self.history.census = None;
        } else if self.still_frames == CENSUS_DELAY {
            self.history.census = Some(self.renderer.census(&camera, settings)?.into());
        }
        self.frames += 1;
        let timing = if self.frames.is_multiple_of(STAGE_PERIOD) { Timing::Stages } else { Timing::Frame };
        self.history.extend(self.renderer.render(&camera, settings, timing)?);
        Ok(())
    }

    pub fn state(&self) -> State {
        State {
            format: 1,
            frames: self.frames,
            size: self.renderer.size().into(),
            camera: Viewpoint::of(&self.flight.camera),
            settings: self.settings.clone(),
            counters: self.history.counters.clone(),
            verdict: match &self.diagnosing {
                Diagnosing::Done(result) => {
                    result.as_ref().as_ref().ok().map(|found| found.examination.verdict)
                }
                _ => None,
            },
        }
    }
}
