//! Which test removed an object, or parts of it.

use serde::Serialize;
use zlab_shaders::shared::{CULLED_BY_FRUSTUM, CULLED_BY_OCCLUSION, FILTER_COUNT};

use crate::settings::{Occlusion, Plan};

/// What culling did to one object.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CullReason {
    /// The test that rejected it whole, if one did.
    pub rejected_by: Option<&'static str>,
    /// Each filter that removed some of its triangles, and how many.
    pub removed: Vec<(&'static str, u64)>,
}

impl CullReason {
    /// The name of a reason as the shaders number it, from 1.
    pub(crate) fn name(reason: u32) -> &'static str {
        let names = [
            "cluster frustum",
            "cluster cone",
            "cluster depth",
            "orientation",
            "triangle depth",
            "small",
            "triangle frustum",
            "frustum",
            "occlusion",
        ];
        names[reason as usize - 1]
    }

    /// The numbers of the tests that are on.
    pub(super) fn possible(plan: &Plan) -> impl Iterator<Item = u32> {
        let frustum = plan.settings.frustum.then_some(CULLED_BY_FRUSTUM);
        let occlusion = (plan.settings.occlusion != Occlusion::Off).then_some(CULLED_BY_OCCLUSION);
        let filters = (0..FILTER_COUNT).filter(|filter| plan.filters() >> filter & 1 != 0);
        frustum.into_iter().chain(occlusion).chain(filters.map(|filter| filter + 1))
    }
}
