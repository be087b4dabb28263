//! The named combinations of settings.

use zlab_scenes::suggestion;

use super::SettingError;
use super::choices::{ClusterShape, Occlusion, Order, Selection, ShadowCulling, Submit};
use super::table::{NAIVE, Settings};
use crate::value::Number;

/// A named combination of settings. Every preset is exact.
#[derive(Debug)]
#[non_exhaustive]
pub struct Preset {
    /// The name that `--preset` takes.
    pub name: &'static str,
    /// What it does, in a sentence.
    pub help: &'static str,
    /// Its value for every setting.
    pub settings: Settings,
}

const FRUSTUM: Settings =
    Settings { frustum: true, patch_culling: true, shadow_culling: ShadowCulling::Frustum, ..NAIVE };
const SORTED: Settings = Settings { order: Order::FrontToBack, submit: Submit::Indirect, ..FRUSTUM };
const PYRAMID: Settings = Settings { occlusion: Occlusion::Pyramid, ..SORTED };
pub(super) const FAST: Settings = Settings {
    selection: Selection::Auto,
    groups: true,
    occluder_batches: Number(6),
    pixel_test: Number(128),
    pyramid_skip: Number(120),
    clusters: true,
    merge_draws: true,
    cluster_shape: ClusterShape::Compact,
    shadow_culling: ShadowCulling::Receivers,
    ..PYRAMID
};

static PRESETS: &[Preset] = &[
    Preset { name: "naive", help: "Draws everything, in scene order.", settings: NAIVE },
    Preset {
        name: "frustum",
        help: "Draws what is in the view, as an ordinary engine does.",
        settings: FRUSTUM,
    },
    Preset {
        name: "prepass",
        help: "Frustum culling and a depth prepass.",
        settings: Settings { prepass: true, ..FRUSTUM },
    },
    Preset {
        name: "queries",
        help: "Sorted indirect draws, culled by occlusion queries.",
        settings: Settings { occlusion: Occlusion::Queries, ..SORTED },
    },
    Preset {
        name: "pyramid",
        help: "Sorted indirect draws, culled by the depth pyramid.",
        settings: PYRAMID,
    },
    Preset { name: "fast", help: "The best exact combination, and the default.", settings: FAST },
];

impl Preset {
    /// Every preset, from `naive` to `fast`.
    pub fn all() -> &'static [Self] {
        PRESETS
    }

    /// The preset with this name, or an error that lists them all.
    pub fn named(name: &str) -> Result<&'static Self, SettingError> {
        PRESETS.iter().find(|preset| preset.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names: Vec<&str> = PRESETS.iter().map(|preset| preset.name).collect();
            let hint = suggestion(name, names.iter().copied());
            SettingError(format!("there is no preset {name:?} (presets: {}){hint}", names.join(", ")))
        })
    }
}
