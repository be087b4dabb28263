//! Frozen culling: one frame's draws, made again from any camera and with no culling.

use std::rc::Rc;

use zlab_scenes::Camera;

use super::{Culled, Renderer, Timing};
use crate::error::{Error, Result};
use crate::measure::Counters;
use crate::passes::Output;
use crate::settings::Settings;

/// What culling chose from one camera. Clones share it, and any renderer of the same scene can replay it.
#[derive(Clone)]
pub struct Frozen(Rc<Record>);

struct Record {
    camera: Camera,
    settings: Settings,
    culled: Culled,
    counters: Counters,
}

impl Frozen {
    pub fn camera(&self) -> Camera {
        self.0.camera
    }

    /// Whether `settings` differ from those that culled only in what becomes of the draws.
    pub fn suits(&self, settings: &Settings) -> bool {
        self.0.settings.draws_as(&settings.effective())
    }

    pub(super) fn culled(&self) -> &Culled {
        &self.0.culled
    }

    pub(super) fn counters(&self) -> &Counters {
        &self.0.counters
    }
}

impl Renderer {
    /// Lets culling settle on `camera`, and from then on draws what it chose. This drops the frames in flight.
    pub fn freeze(&mut self, camera: &Camera, settings: &Settings) -> Result<Frozen> {
        self.frozen = None;
        for _ in 0..settings.settling_frames() {
            self.render(camera, settings, Timing::Frame)?;
        }
        let culled = self.submit(camera, settings, Timing::Frame, Output::Color)?;
        let culled = culled.ok_or_else(|| Error::Device("a frame did not cull".into()))?;
        let counters = self.finish()?.pop().unwrap_or_default().counters;
        let record = Record { camera: *camera, settings: settings.effective(), culled, counters };
        Ok(self.frozen.insert(Frozen(Rc::new(record))).clone())
    }

    /// Draws what `frozen` holds from now on, or with `None` culls each frame again. Settings that it does
    /// not suit freeze culling anew, from its camera.
    pub fn replay(&mut self, frozen: Option<Frozen>) {
        self.frozen = frozen;
    }

    pub fn frozen(&self) -> Option<&Frozen> {
        self.frozen.as_ref()
    }

    pub(super) fn refreeze(&mut self, settings: &Settings) -> Result<()> {
        match self.frozen.as_ref().filter(|frozen| !frozen.suits(settings)) {
            Some(stale) => self.freeze(&stale.camera(), settings).map(drop),
            None => Ok(()),
        }
    }
}
