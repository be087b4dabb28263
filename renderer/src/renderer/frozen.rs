//! Frozen culling: one frame's draws, made again from any camera and with no culling.

use std::rc::Rc;

use zlab_scenes::Camera;

use super::{Culled, Renderer, Timing};
use crate::error::{Error, Result};
use crate::passes::Output;
use crate::scene::Layout;
use crate::settings::Settings;
use crate::stats::{Counters, Fate, FateBuffers, Fates};

/// What culling chose from one camera. Clones share it, and any renderer of the same scene can replay it.
#[derive(Clone)]
pub struct Frozen(Rc<Record>);

struct Record {
    camera: Camera,
    settings: Settings,
    culled: Culled,
    counters: Counters,
    fates: Option<Fates>,
}

impl Frozen {
    pub fn camera(&self) -> Camera {
        self.0.camera
    }

    /// Whether `settings` differ from those that culled only in what becomes of the draws.
    pub fn suits(&self, settings: &Settings) -> bool {
        self.0.settings.draws_as(&settings.effective())
    }

    pub(super) fn fates(&self) -> Option<&Fates> {
        self.0.fates.as_ref()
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
        self.freeze_noting(camera, settings, None)
    }

    /// As [`Renderer::freeze`], and notes which test removed what.
    pub fn freeze_explained(&mut self, camera: &Camera, settings: &Settings) -> Result<Frozen> {
        self.freeze_noting(camera, settings, Some(FateBuffers::new(&self.scene.data())?))
    }

    /// Whether an explained freeze also draws what it removed, coloured as [`Legend::of_removed`](crate::Legend::of_removed) says.
    pub fn show_removed(&mut self, is_shown: bool) {
        self.shows_removed = is_shown;
    }

    /// What an explained freeze made of one of the scene's objects.
    pub fn fate(&self, object: usize) -> Option<Fate> {
        self.frozen.as_ref()?.fates()?.of(&self.scene.data(), object)
    }

    fn freeze_noting(
        &mut self,
        camera: &Camera,
        settings: &Settings,
        notes: Option<FateBuffers>,
    ) -> Result<Frozen> {
        self.frozen = None;
        for _ in 0..settings.settling_frames() {
            self.render(camera, settings, Timing::Frame)?;
        }
        let culled = self.submit(camera, settings, Timing::Frame, (Output::Color, notes.clone()))?;
        let culled = culled.ok_or_else(|| Error::Device("a frame did not cull".into()))?;
        let counters = self.finish()?.pop().unwrap_or_default().counters;

        let ((view, settings), scene) = (self.fit(camera, settings)?, self.scene.data());
        let (frustum, geometry) = (view.frustum(), scene.geometry(Layout::of(&settings))?);
        let read = |notes: FateBuffers| {
            notes.read(&scene, &settings, culled.plan.selection(), |it| frustum.may_see(geometry.bounds[it]))
        };
        let record =
            Record { camera: *camera, fates: notes.map(read).transpose()?, settings, culled, counters };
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
            Some(stale) if stale.fates().is_some() => {
                self.freeze_explained(&stale.camera(), settings).map(drop)
            }
            Some(stale) => self.freeze(&stale.camera(), settings).map(drop),
            None => Ok(()),
        }
    }
}
