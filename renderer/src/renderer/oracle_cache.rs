//! Keeps what the oracle found for each view, so that frames from those views can be timed.

use std::rc::Rc;

use zlab_scenes::Camera;

use super::Renderer;
use crate::error::Result;
use crate::oracle::find_visible;
use crate::passes::inputs::Inputs;
use crate::passes::selection::OracleVisibility;
use crate::scene::Resident;
use crate::settings::{Occlusion, Plan, Settings};
use crate::view::View;

/// What one view shows under some settings.
pub(super) struct KnownView {
    view: View,
    settings: Settings,
    visibility: Rc<OracleVisibility>,
}

impl KnownView {
    fn is_of(&self, view: &View, plan: &Plan) -> bool {
        self.view == *view && self.settings == plan.settings
    }
}

impl Renderer {
    /// With `occlusion=oracle`, finds what each of these cameras sees, so that frames from them can be timed.
    /// A frame from any other has to find out first, which empties the pipeline and forgets these.
    pub fn prepare_oracle(&mut self, cameras: &[Camera], settings: &Settings) -> Result<()> {
        let mut earlier = std::mem::take(&mut self.known_views);
        if settings.occlusion != Occlusion::Oracle || self.frozen.is_some() {
            return Ok(());
        }
        for camera in cameras {
            let (view, plan) = self.fit(camera, settings)?;
            if let Some(index) = earlier.iter().position(|known| known.is_of(&view, &plan)) {
                self.known_views.push(earlier.swap_remove(index));
            } else if !self.known_views.iter().any(|known| known.is_of(&view, &plan)) {
                let scene = &*self.scene.data();
                let inputs = Inputs::new(&plan, scene, Resident::fit(&mut self.resident, scene, &plan)?);
                let visibility = find_visible(inputs, view, &self.targets)?;
                self.known_views.push(KnownView {
                    view,
                    settings: plan.settings,
                    visibility: visibility.into(),
                });
                self.last_view = None;
                self.last_end = None;
            }
        }
        Ok(())
    }

    /// Another name for [`Renderer::prepare_oracle`].
    pub fn foresee(&mut self, cameras: &[Camera], settings: &Settings) -> Result<()> {
        self.prepare_oracle(cameras, settings)
    }

    /// What the oracle sees from `view`, if the plan has the oracle and culling is not frozen.
    pub(super) fn oracle_for(&mut self, view: View, plan: &Plan) -> Result<Option<Rc<OracleVisibility>>> {
        if !self.known_views.iter().any(|known| known.is_of(&view, plan)) {
            self.prepare_oracle(&[view.camera], &plan.settings)?;
        }
        Ok(self
            .known_views
            .iter()
            .find(|known| known.is_of(&view, plan))
            .map(|known| known.visibility.clone()))
    }
}
