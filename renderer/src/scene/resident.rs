//! The geometry and the textures that one renderer's settings call for.

use std::rc::Rc;

use super::SceneData;
use super::geometry::Geometry;
use super::layout::Layout;
use super::textures::Sampling;
use crate::error::Result;
use crate::gpu::Texture;
use crate::settings::Plan;

/// Holding these keeps them on the device, though the scene may drop its own share.
pub(crate) struct Resident {
    pub geometry: Rc<Geometry>,
    pub textures: Vec<Texture>,
    sampling: Sampling,
}

impl Resident {
    /// Makes `slot` hold what the plan calls for.
    pub fn fit<'a>(slot: &'a mut Option<Self>, scene: &SceneData, plan: &Plan) -> Result<&'a Self> {
        let layout = Layout::of(plan);
        let sampling = Sampling::of(plan);
        let resident =
            match slot.take().filter(|old| old.geometry.layout == layout && old.sampling == sampling) {
                Some(old) => old,
                None => Self {
                    geometry: scene.geometry(layout)?,
                    textures: scene.textures.sampled(&scene.gpu, &scene.source.textures, sampling)?,
                    sampling,
                },
            };
        Ok(slot.insert(resident))
    }
}
