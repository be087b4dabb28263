//! The passes that keep something from one frame to the next.

use super::drawing::Surfaces;
use super::inputs::Inputs;
use super::occlusion::queries::OcclusionQueries;
use super::visibility::VisibilityHistory;
use crate::error::Result;
use crate::scene::SceneData;

/// Each view has its own.
pub(crate) struct Passes {
    pub history: VisibilityHistory,
    pub queries: OcclusionQueries,
    pub surfaces: Surfaces,
}

impl Passes {
    pub fn new(scene: &SceneData) -> Result<Self> {
        Ok(Self {
            history: VisibilityHistory::new(scene)?,
            queries: Default::default(),
            surfaces: Default::default(),
        })
    }

    /// Makes their buffers suit the plan. Each frame starts with this.
    pub fn fit(&mut self, inputs: Inputs) -> Result<()> {
        self.history.fit(inputs)?;
        self.surfaces.fit(inputs)
    }
}
