//! The passes that keep something from one frame to the next.

use super::drawing::Surfaces;
use super::inputs::Inputs;
use super::occlusion::queries::OcclusionQueries;
use super::payoff::Payoff;
use super::visibility::VisibilityHistory;
use crate::error::Result;
use crate::scene::SceneData;
use crate::settings::Plan;
use crate::view::View;

/// Each view has its own.
pub(crate) struct Passes {
    pub history: VisibilityHistory,
    pub payoff: Payoff,
    pub queries: OcclusionQueries,
    pub surfaces: Surfaces,
}

impl Passes {
    pub fn new(scene: &SceneData) -> Result<Self> {
        Ok(Self {
            history: VisibilityHistory::new(scene)?,
            payoff: Default::default(),
            queries: Default::default(),
            surfaces: Default::default(),
        })
    }

    /// Makes their buffers suit the plan. Each frame starts with this.
    pub fn fit(&mut self, inputs: Inputs) -> Result<()> {
        self.history.fit(inputs)?;
        self.surfaces.fit(inputs)
    }

    /// Suits `plan` to what earlier frames found, and returns the stamp of the frame that is to cull for `view`.
    pub fn next_frame(&mut self, scene: &SceneData, plan: &mut Plan, view: &View, is_frozen: bool) -> u32 {
        let is_cut = self.history.is_cut(scene, &view.camera);
        let forgets = is_cut && plan.settings.occluder_batches.0 > 1;
        if !is_frozen {
            self.payoff.apply(plan, view, is_cut);
            if forgets {
                plan.follow_cut();
            }
        }
        self.history.next_frame((!is_frozen).then_some(view.camera), forgets)
    }
}
