//! The pipeline that draws a surface. It is specialised, so that a material pays only for what it uses.

use ash::vk;
use zlab_scenes::Map;
use zlab_shaders::Shader;

use super::patches::Bucket;
use super::surfaces::Paint;
use crate::gpu::{Blend, DepthTest, RasterState};
use crate::scene::{Alpha, Lighting, Look, VertexLayout};
use crate::settings::{
    Blending, Checkerboard, ColorFormat, Display, FragmentShader, Settings, Tessellation, VertexShader,
};
use crate::stats::CountChannel;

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
    fn is_tested(&self) -> bool {
        self.ink != Ink::Count(CountChannel::Rasterised)
    }

    fn is_masked(&self, look: &Look) -> bool {
        self.is_tested() && matches!(look.alpha, Alpha::Mask(_))
    }

    fn view(&self) -> Display {
        if self.ink == Ink::Color && !self.settings.view.is_composed() {
            self.settings.view
        } else {
            Display::Shaded
        }
    }

    fn is_tessellated(&self) -> bool {
        self.bucket.is_some_and(|bucket| bucket != Bucket::Flat)
            || self.settings.tessellation == Tessellation::Hull
    }

    /// What all stages must agree on: see `varyings.glsl`.
    fn variant(&self, file: &'static str, look: &Look) -> Shader {
        let (shaded, masked) = (self.ink == Ink::Color, self.is_masked(look));
        // A bit for each slot. A depth pass needs the base colour at most, for its alpha.
        let slots = |wanted: fn(&Map) -> bool| {
            let maps = look.maps.iter().enumerate().take(if shaded { 5 } else { masked.into() });
            maps.map(|(slot, map)| u32::from(map.as_ref().is_some_and(wanted)) << slot).sum::<u32>()
        };
        Shader::new(file)
            .with("SHADED", shaded)
            .with("MASKED", masked)
            .with("MAPS", slots(|_| true))
            .with("SECOND_UV_MAPS", slots(|map| map.uses_second_uvs))
            .with("VIEW", self.view() as u32)
    }

    /// The variant of a shader that works on vertices.
    pub fn for_vertices(&self, file: &'static str, look: &Look) -> Shader {
        let (settings, shaded, tessellated) = (self.settings, self.ink == Ink::Color, self.is_tessellated());
        let relief = settings.tessellates() && look.relief != 0;
        let has_colors = look.vertex_colors || self.view() == Display::Clusters;
        self.variant(file, look)
            .with("TRIVIAL", shaded && settings.vertex_shader == VertexShader::Trivial)
            .with("EXTRA_WORK", settings.vertex_work.0)
            .with("VERTEX_COLORS", (shaded || self.is_masked(look)) && has_colors)
            .with("RELIEF", relief)
            .with("BENDS", relief || tessellated)
            .with("QUEUED", self.bucket.is_some_and(|bucket| bucket != Bucket::Flat))
            .with("SPLIT", self.bucket == Some(Bucket::Split))
            .with("SILHOUETTES", tessellated && settings.silhouettes)
    }

    /// The variant of a shader that includes `material.glsl`.
    pub fn for_fragments(&self, file: &'static str, look: &Look) -> Shader {
        let settings = self.settings;
        let shader = self.variant(file, look).with("CHECKER", settings.checkerboard as u32);
        match self.ink {
            Ink::None => shader,
            Ink::Color => shader
                .with("DOUBLE_SIDED", look.faces.both_sides)
                .with("BLENDED", self.paint == Paint::Blend)
                .with("LIT", settings.shader == FragmentShader::Lit && look.lighting != Lighting::Unlit)
                .with("GLOSSY", look.lighting == Lighting::Glossy)
                .with("GLOWS", look.glows())
                .with("SAMPLES", settings.shader != FragmentShader::Trivial)
                .with("EXTRA_WORK", settings.fragment_work.0)
                .with("ROOTED", settings.color_format == ColorFormat::Sixteen),
            Ink::Count(channel) => shader
                .with("COUNT_CHANNEL", channel as u32)
                // Nothing is ever drawn in a gap, so only a test for equal depth stops a fragment there.
                .with("SHADES_GAPS", self.paint != Paint::ShadeAtDepth),
            Ink::Mark => shader.with("MARKS", true),
        }
    }

    pub fn depth_test(&self) -> DepthTest {
        match self.paint {
            _ if !self.is_tested() => DepthTest::Off,
            Paint::ShadeAtDepth => DepthTest::Equal,
            _ => DepthTest::Nearer,
        }
    }

    pub fn writes_depth(&self) -> bool {
        self.is_tested() && matches!(self.paint, Paint::Depth | Paint::Shade)
    }

    pub fn blend(&self) -> Blend {
        match (self.ink, self.settings.blending) {
            (Ink::Count(_), _) => Blend::Add,
            (Ink::Color, Blending::Forced) => Blend::Over,
            (Ink::Color, Blending::Material) if self.paint == Paint::Blend => Blend::Over,
            _ => Blend::Replace,
        }
    }

    pub fn state(&self, look: &Look) -> RasterState {
        let (settings, layout) = (self.settings, VertexLayout::of(self.settings));
        let (first, rest, topology): (_, &[_], _) = match self.is_tessellated() {
            true => (
                layout.reading(self.for_vertices("patch.vert", look)),
                &["patch.tesc", "patch.tese"],
                vk::PrimitiveTopology::PATCH_LIST,
            ),
            false => (self.for_vertices("surface.vert", look), &[], vk::PrimitiveTopology::TRIANGLE_LIST),
        };
        let rest = rest
            .iter()
            .chain(settings.view.needs_whole_triangles().then_some(&"surface.geom"))
            .map(|file| first.sibling(file));
        let has_fragments =
            self.ink != Ink::None || self.is_masked(look) || settings.checkerboard != Checkerboard::Off;
        RasterState {
            shaders: [first.clone()]
                .into_iter()
                .chain(rest)
                .chain(has_fragments.then(|| self.for_fragments("surface.frag", look)))
                .collect(),
            streams: layout.streams(),
            topology,
            depth_test: self.depth_test(),
            writes_depth: self.writes_depth(),
            blend: self.blend(),
        }
    }
}
