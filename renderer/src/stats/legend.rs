//! What the colours of each view stand for. `view.frag` and `surface_views.glsl` have the other half.

use serde::Serialize;
use zlab_shaders::palette::{KINDS, RAMP};
use zlab_shaders::shared::{CULLED_BY_FRUSTUM, CULLED_BY_OCCLUSION, DRAWN_AS_CASTER};

use super::cull_reason::CullReason;
use crate::settings::{Bucket, Display, Plan, Settings, ShadowCulling};

/// What the colours of a view stand for.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Legend {
    /// What the view shows.
    pub title: &'static str,
    /// Each label with its sRGB colour.
    pub entries: Vec<(String, [u8; 3])>,
}

impl Legend {
    /// The legend of the view in `settings`, or `None` for the shaded view.
    pub fn of(settings: &Settings, scene_radius: f32) -> Option<Self> {
        let ramp = |labels: [&str; 8]| Vec::from_iter(labels.map(String::from).into_iter().zip(RAMP));
        let distances = || {
            let label = |step: i32| {
                let distance = 4.0 * scene_radius / 3f32.powi(step);
                format!("{distance:.*}", (1.0 - distance.log10().floor()).clamp(0.0, 9.0) as usize)
            };
            Vec::from_iter((0..8).map(label).zip(RAMP).rev())
        };
        let counts = || ramp(["1", "2", "3", "4", "8", "16", "32", "64+"]);
        let (title, entries) = match settings.view {
            Display::Shaded => return None,
            Display::Wireframe => ("The edges of the triangles that show", Vec::new()),
            Display::Objects => ("A colour for each object", Vec::new()),
            Display::Clusters => ("A colour for each cluster of a mesh", Vec::new()),
            Display::TriangleSize => {
                ("Pixels in a triangle", ramp(["4096+", "1024", "256", "64", "16", "4", "1", "1/4"]))
            }
            Display::MipLevel => (
                "Mip level of the base colour; grey has none",
                ramp(["0", "1", "2", "3", "4", "5", "6", "7+"]),
            ),
            Display::Buckets => {
                ("Tessellation bucket", Bucket::ALL.map(|it| (it.name().into(), KINDS[it as usize])).into())
            }
            Display::Shadows => {
                ("The sun", vec![("reaches it".into(), [255; 3]), ("does not".into(), [0; 3])])
            }
            Display::Cascades => {
                let entry = |number: usize| ((number + 1).to_string(), KINDS[number]);
                ("Cascade; darker in shadow", (0..settings.cascades.0 as usize).map(entry).collect())
            }
            Display::Depth => ("Distance", distances()),
            Display::Pyramid => ("Farthest distance in each tile; black sees the sky", distances()),
            Display::DepthComplexity => ("Fragments rasterised", counts()),
            Display::Overdraw => ("Fragments shaded", counts()),
            Display::QuadOverdraw => ("Shader runs, with the helpers in each 2×2 quad", counts()),
            Display::TileRange => (
                "Depth range of each tile, as a share of its farthest",
                ramp(["1/128", "1/64", "1/32", "1/16", "1/8", "1/4", "1/2", "1"]),
            ),
            Display::Difference => (
                "Steps of 255 from naive; grey is equal",
                ramp(["1/2", "1", "2", "4", "8", "16", "32", "64+"]),
            ),
        };
        Some(Self { title, entries })
    }

    /// The legend of what frozen culling removed. Only the tests that are on are listed. In the view of the
    /// cascades, it is that of the casters.
    pub fn of_removed(settings: &Settings) -> Self {
        if settings.view == Display::Cascades {
            let by_receivers = settings.shadow_culling == ShadowCulling::Receivers;
            let reasons = [
                ("drawn", DRAWN_AS_CASTER),
                ("in no cascade, or blended", CULLED_BY_FRUSTUM),
                (
                    if by_receivers { "shades nothing seen" } else { "hidden from the sun" },
                    CULLED_BY_OCCLUSION,
                ),
            ];
            let entries = reasons.map(|(name, reason)| (name.into(), KINDS[reason as usize - 1]));
            return Self { title: "Casters", entries: entries.into() };
        }
        let plan = Plan::without_overrides(settings);
        let entries = CullReason::possible(&plan)
            .map(|reason| (CullReason::name(reason).into(), KINDS[reason as usize - 1]));
        Self { title: "Removed by", entries: entries.collect() }
    }
}
