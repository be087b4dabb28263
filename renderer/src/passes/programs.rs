//! The pipeline that draws a surface. It is specialised, so that a material pays only for what it uses.

use ash::vk;
use zlab_scenes::Map;
use zlab_shaders::Shader;

use super::patches::Bucket;
use super::surfaces::Paint;
use crate::gpu::{Blend, DepthTest, RasterState};
use crate::measure::CountChannel;
use crate::scene::{Alpha, Lighting, Look, VertexLayout};
use crate::settings::{Blending, ColorFormat, Display, FragmentShader, Settings, Tessellation, VertexShader};

/// What a draw's fragments do.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ink {
    None,
    Color,
    Count(CountChannel),
    /// For the oracle.
    Mark,
}

/// All that a pipeline depends on but the surface's look.
pub(super) struct Style<'a> {
    pub settings: &'a Settings,
    pub paint: Paint,
    pub ink: Ink,
    /// With `tessellation=buckets`.
    pub bucket: Option<Bucket>,
}

impl Style<'_> {
    pub fn state(&self, look: &Look) -> RasterState {
        let &Self { settings, paint, ink, bucket } = self;
        let tested = ink != Ink::Count(CountChannel::Rasterised);
        let (shaded, masked) = (ink == Ink::Color, tested && matches!(look.alpha, Alpha::Mask(_)));
        let colored = shaded || masked;
        let view = if shaded && !settings.view.is_composed() { settings.view } else { Display::Shaded };
        // A bit for each slot. A depth pass needs the base colour at most, for its alpha.
        let slots = |wanted: fn(&Map) -> bool| {
            let maps = look.maps.iter().enumerate().take(if shaded { 5 } else { colored.into() });
            maps.map(|(slot, map)| u32::from(map.as_ref().is_some_and(wanted)) << slot).sum::<u32>()
        };
        let common = Shader::new("surface.frag")
            .with("SHADED", shaded)
            .with("MASKED", masked)
            .with("MAPS", slots(|_| true))
            .with("SECOND_UV_MAPS", slots(|map| map.uses_second_uvs))
            .with("VIEW", view as u32);

        let queued = bucket.is_some_and(|bucket| bucket != Bucket::Flat);
        let tessellated = queued || settings.tessellation == Tessellation::Hull;
        let relief = settings.tessellates() && look.relief != 0;
        let layout = VertexLayout::of(settings);
        let geometry = (if tessellated { layout.reading(common.clone()) } else { common.clone() })
            .with("TRIVIAL", shaded && settings.vertex_shader == VertexShader::Trivial)
            .with("EXTRA_WORK", settings.vertex_work.0)
            .with("VERTEX_COLORS", colored && (look.vertex_colors || view == Display::Clusters))
            .with("RELIEF", relief)
            .with("BENDS", relief || tessellated)
            .with("QUEUED", queued)
            .with("SPLIT", bucket == Some(Bucket::Split))
            .with("SILHOUETTES", tessellated && settings.silhouettes);
        let (files, topology): (&[_], _) = match tessellated {
            true => (&["patch.vert", "patch.tesc", "patch.tese"], vk::PrimitiveTopology::PATCH_LIST),
            false => (&["surface.vert"], vk::PrimitiveTopology::TRIANGLE_LIST),
        };

        let fragment = match ink {
            Ink::None => masked.then_some(common),
            Ink::Color => Some(
                common
                    .with("DOUBLE_SIDED", look.faces.both_sides)
                    .with("BLENDED", paint == Paint::Blend)
                    .with("LIT", settings.shader == FragmentShader::Lit && look.lighting != Lighting::Unlit)
                    .with("GLOSSY", look.lighting == Lighting::Glossy)
                    .with("GLOWS", look.glows())
                    .with("SAMPLES", settings.shader != FragmentShader::Trivial)
                    .with("EXTRA_WORK", settings.fragment_work.0)
                    .with("ROOTED", settings.color_format == ColorFormat::Sixteen),
            ),
            Ink::Count(channel) => Some(common.with("COUNT_CHANNEL", channel as u32)),
            Ink::Mark => Some(common.with("MARKS", true)),
        };
        RasterState {
            shaders: files
                .iter()
                .chain(settings.view.needs_whole_triangles().then_some(&"surface.geom"))
                .map(|file| geometry.sibling(file))
                .chain(fragment)
                .collect(),
            streams: layout.streams(),
            topology,
            depth_test: match paint {
                _ if !tested => DepthTest::Off,
                Paint::ShadeAtDepth => DepthTest::Equal,
                _ => DepthTest::Nearer,
            },
            writes_depth: tested && matches!(paint, Paint::Depth | Paint::Shade),
            blend: match (ink, settings.blending) {
                (Ink::Count(_), _) => Blend::Add,
                (Ink::Color, Blending::Forced) => Blend::Over,
                (Ink::Color, Blending::Material) if paint == Paint::Blend => Blend::Over,
                _ => Blend::Replace,
            },
        }
    }
}
