//! Frozen culling: one frame's draws, made again from any camera and with no culling.

use std::rc::Rc;

use zlab_scenes::Camera;

use super::submit::Wanted;
use super::{Renderer, Timing};
use crate::error::Result;
use crate::frame::Draws;
use crate::passes::commands::CullingDetails;
use crate::passes::cull_reasons::{CullReasonBuffers, CullReasons, CulledView};
use crate::passes::inputs::Inputs;
use crate::scene::{Layout, Posed, Resident};
use crate::settings::{Display, Plan, Settings};
use crate::stats::{Counters, CullReason};

/// What culling chose from one camera. Clones share it, and any renderer of the same scene can replay it.
#[derive(Clone)]
pub struct Frozen(Rc<Record>);

struct Record {
    camera: Camera,
    /// The plan as it was asked for.
    plan: Plan,
    draws: Draws,
    counters: Counters,
    cull_reasons: Option<CullReasons>,
    caster_reasons: Option<CullReasons>,
}

impl Frozen {
    /// The camera that it was culled for.
    pub fn camera(&self) -> Camera {
        self.0.camera
    }

    /// Whether `settings` differ from those that culled only in what becomes of the draws.
    pub fn suits(&self, settings: &Settings) -> bool {
        let plan = Plan::without_overrides(settings);
        Layout::of(&plan) == Layout::of(&self.0.plan) && plan.settings.culls_as(&self.0.plan.settings)
    }

    pub(super) fn cull_reasons(&self) -> Option<&CullReasons> {
        self.0.cull_reasons.as_ref()
    }

    /// The reasons that a frame with this plan shows: the casters' in the view of the cascades.
    pub(super) fn reasons_shown(&self, plan: &Plan) -> Option<&CullReasons> {
        if plan.settings.view == Display::Cascades {
            self.0.caster_reasons.as_ref()
        } else {
            self.cull_reasons()
        }
    }

    pub(super) fn draws(&self) -> Draws {
        self.0.draws.clone()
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

    /// Freezes as [`Renderer::freeze`] does, and notes which test removed what.
    pub fn freeze_explained(&mut self, camera: &Camera, settings: &Settings) -> Result<Frozen> {
        self.freeze_noting(camera, settings, Some(CullReasonBuffers::new(&self.scene.data())?))
    }

    /// Whether an explained freeze also draws what it removed, coloured as [`Legend::of_removed`](crate::Legend::of_removed) says.
    pub fn show_removed(&mut self, is_shown: bool) {
        self.shows_removed = is_shown;
    }

    /// What an explained freeze made of one of the scene's objects.
    pub fn cull_reason(&self, object: usize) -> Option<CullReason> {
        self.frozen.as_ref()?.cull_reasons()?.of(&self.scene.data(), object)
    }

    /// Another name for [`Renderer::cull_reason`].
    pub fn fate(&self, object: usize) -> Option<CullReason> {
        self.cull_reason(object)
    }

    fn freeze_noting(
        &mut self,
        camera: &Camera,
        settings: &Settings,
        reasons: Option<CullReasonBuffers>,
    ) -> Result<Frozen> {
        self.frozen = None;
        for _ in 0..settings.settling_frames() {
            self.render(camera, settings, Timing::Frame)?;
        }
        let asked = Plan::without_overrides(settings);
        let has_casters = reasons.is_some() && asked.has_shadows;
        let caster_reasons = has_casters.then(|| CullReasonBuffers::new(&self.scene.data())).transpose()?;
        let details = CullingDetails {
            cull_reasons: reasons.clone(),
            caster_reasons: caster_reasons.clone(),
            filter_counts: None,
        };
        let draws = self.submit(camera, settings, Timing::Frame, Wanted { details, ..Wanted::default() })?;
        let (counters, plan) = self.finish_with_plan()?;

        let (_, fitted) = self.fit(camera, settings)?;
        let scene = &*self.scene.data();
        let inputs = Inputs::new(&plan, scene, Resident::fit(&mut self.resident, scene, &fitted)?);
        let posed = Posed::at(scene, inputs.geometry, camera.moment);
        let inputs = Inputs { posed: posed.as_ref(), ..inputs };
        let own_view =
            CulledView { plan: &plan, view: &draws.view, candidates: &draws.lists[0].candidates.items };
        let cascades = Vec::from_iter(draws.cascades.iter().map(|cascade| cascade.culled_view()));
        let cull_reasons = reasons.map(|it| it.read(inputs, &[own_view])).transpose()?;
        let caster_reasons = caster_reasons.map(|it| it.read(inputs, &cascades)).transpose()?;
        let record = Record { camera: *camera, plan: asked, draws, counters, cull_reasons, caster_reasons };
        Ok(self.frozen.insert(Frozen(Rc::new(record))).clone())
    }

    /// Draws what `frozen` holds from now on, or with `None` culls each frame again. Settings that it does
    /// not suit freeze culling anew, from its camera.
    pub fn replay(&mut self, frozen: Option<Frozen>) {
        self.frozen = frozen;
    }

    /// The culling that is being replayed, if any is.
    pub fn frozen(&self) -> Option<&Frozen> {
        self.frozen.as_ref()
    }

    pub(super) fn refreeze(&mut self, settings: &Settings) -> Result<()> {
        match self.frozen.as_ref().filter(|frozen| !frozen.suits(settings)) {
            Some(stale) if stale.cull_reasons().is_some() => {
                self.freeze_explained(&stale.camera(), settings).map(drop)
            }
            Some(stale) => self.freeze(&stale.camera(), settings).map(drop),
            None => Ok(()),
        }
    }
}
