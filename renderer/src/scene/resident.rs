//! The geometry and the textures that one renderer's settings call for.

use std::rc::Rc;

use super::SceneData;
use super::geometry::Geometry;
use super::groups::Groups;
use super::layout::Layout;
use super::textures::Sampling;
use crate::error::Result;
use crate::gpu::Texture;
use crate::settings::Plan;

/// Holding these keeps them on the device, though the scene may drop its own share.
pub(crate) struct Resident {
    pub geometry: Rc<Geometry>,
    pub textures: Vec<Texture>,
    /// It is `None` unless the plan tests groups or selects from them.
    pub groups: Option<Rc<Groups>>,
    sampling: Sampling,
}

impl Resident {
    /// Makes `slot` hold what the plan calls for.
    pub fn fit<'a>(slot: &'a mut Option<Self>, scene: &SceneData, plan: &Plan) -> Result<&'a Self> {
        let layout = Layout::of(plan);
        let sampling = Sampling::of(plan);
        let mut resident =
            match slot.take().filter(|old| old.geometry.layout == layout && old.sampling == sampling) {
                Some(old) => old,
                None => Self {
                    geometry: scene.geometry(layout)?,
                    textures: scene.textures.sampled(&scene.gpu, &scene.source.textures, sampling)?,
                    groups: None,
                    sampling,
                },
            };
        let needs_groups = plan.settings.groups || plan.selects_on_device;
        resident.groups = needs_groups.then(|| resident.geometry.groups(scene)).transpose()?;
        Ok(slot.insert(resident))
    }
}
