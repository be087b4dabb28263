//! The pipeline that draws a surface. It is specialised, so that a material pays only for what it uses.

use ash::vk;
use zlab_scenes::Map;
use zlab_shaders::Shader;
use zlab_shaders::constants::*;

use crate::gpu::{Blend, DepthTest, RasterState};
use crate::passes::attachments::Output;
use crate::scene::{Alpha, Lighting, Material, VertexLayout};
use crate::settings::{
    Blending, Bucket, Checkerboard, Display, FragmentShader, LightingRate, Plan, Precision, Tessellation,
    VertexShader,
};
use crate::stats::CountChannel;
use crate::tuning::Tuning;

/// Which surfaces a pass draws, and how it uses depth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PassKind {
    /// The depth prepass, or Z prepass.
    DepthOnly,
    /// Opaque colour and depth together.
    Color,
    /// Opaque colour, where the prepass left exactly this depth.
    ColorAfterPrepass,
    Blended,
}

impl PassKind {
    /// How opaque surfaces are drawn the first time.
    pub fn first(plan: &Plan) -> Self {
        if plan.settings.prepass || plan.is_cascade { Self::DepthOnly } else { Self::Color }
    }
}

/// What a draw's fragments write, besides depth.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum FragmentOutput {
    None,
    Color,
    Count(CountChannel),
    /// They mark their triangle as visible, for the oracle.
    MarkVisible,
    /// They are counted for their object.
    Tally,
}

impl FragmentOutput {
    pub fn of(kind: PassKind, output: &Output) -> Self {
        match (output, kind) {
            (_, PassKind::DepthOnly) => Self::None,
            (Output::Color, _) => Self::Color,
            (Output::FragmentCounts(_), PassKind::Blended) => Self::Count(CountChannel::Blended),
            (Output::FragmentCounts(_), _) => Self::Count(CountChannel::Opaque),
            (Output::VisibleTriangles(_), _) => Self::MarkVisible,
            (Output::ObjectTallies { .. }, _) => Self::Tally,
        }
    }
}

/// All that a pipeline depends on but the material.
#[derive(Clone, Copy)]
pub(super) struct SurfacePipeline<'a> {
    pub plan: &'a Plan,
    pub kind: PassKind,
    pub output: FragmentOutput,
    /// The bucket that is drawn, with `tessellation=buckets`.
    pub bucket: Option<Bucket>,
}

impl SurfacePipeline<'_> {
    fn is_shaded(&self) -> bool {
        self.output == FragmentOutput::Color
    }

    /// Whether fragments take the depth and alpha tests. Those that are counted as rasterised do not.
    fn is_tested(&self) -> bool {
        self.output != FragmentOutput::Count(CountChannel::Rasterised)
    }

    fn is_masked(&self, material: &Material) -> bool {
        self.is_tested() && matches!(material.alpha, Alpha::Mask(_))
    }

    fn view(&self) -> Display {
        let view = self.plan.settings.view;
        if self.is_shaded() && !view.is_composed() { view } else { Display::Shaded }
    }

    fn is_lit(&self, material: &Material) -> bool {
        self.is_shaded()
            && self.plan.settings.shader == FragmentShader::Lit
            && material.lighting != Lighting::Unlit
    }

    /// The other views have a lighting of their own, which the lossy settings leave alone.
    fn shows_lighting(&self, material: &Material) -> bool {
        self.is_lit(material) && self.view() == Display::Shaded
    }

    fn is_vertex_lit(&self, material: &Material) -> bool {
        self.shows_lighting(material) && self.plan.settings.lighting == LightingRate::Vertex
    }

    fn is_queued(&self) -> bool {
        self.bucket.is_some_and(|bucket| bucket != Bucket::Flat)
    }

    fn is_tessellated(&self) -> bool {
        self.is_queued() || self.plan.settings.tessellation == Tessellation::Hull
    }

    /// Sets what all stages must agree on: see `varyings.glsl`.
    fn variant(&self, file: &'static str, material: &Material) -> Shader {
        let is_masked = self.is_masked(material);
        // A depth pass needs the base colour at most, for its alpha.
        let counts_objects = self.output == FragmentOutput::Tally;
        let sampled = if self.is_shaded() || counts_objects { material.maps.len() } else { is_masked.into() };
        let slot_bits = |wanted: fn(&Map) -> bool| {
            let maps = material.maps.iter().enumerate().take(sampled);
            maps.map(|(slot, map)| u32::from(map.as_ref().is_some_and(wanted)) << slot).sum::<u32>()
        };
        let has_colors = material.vertex_colors || self.view() == Display::Clusters;
        Shader::new(file)
            .with(SHADED, self.is_shaded())
            .with(VERTEX_COLORS, (self.is_shaded() || is_masked) && has_colors)
            .with(MASKED, is_masked)
            .with(MAPS, slot_bits(|_| true))
            .with(SECOND_UV_MAPS, slot_bits(|map| map.uses_second_uvs))
            .with(VERTEX_LIT, self.is_vertex_lit(material))
            .with(VIEW, self.view() as u32)
            .with(COUNTS_OBJECTS, counts_objects)
    }

    /// The variant of a shader that works on vertices.
    pub fn for_vertices(&self, file: &'static str, material: &Material) -> Shader {
        let settings = &self.plan.settings;
        let is_displaced = self.plan.tessellates && material.height_map != 0;
        self.variant(file, material)
            .with(TRIVIAL, self.is_shaded() && settings.vertex_shader == VertexShader::Trivial)
            .with(GLOSSY, self.is_vertex_lit(material) && material.lighting == Lighting::Glossy)
            .with(DOUBLE_SIDED, self.is_vertex_lit(material) && material.faces.both_sides)
            .with(EXTRA_WORK, settings.vertex_work.0)
            .with(DISPLACED, is_displaced)
            .with(SMOOTH_NORMALS, is_displaced || self.is_tessellated())
            .with(QUEUED, self.is_queued())
            .with(SPLIT, self.bucket == Some(Bucket::Split))
            .with(SILHOUETTES, self.is_tessellated() && settings.silhouettes)
    }

    /// The variant of a shader that includes `material.glsl`. What only shading needs is off in other passes, so
    /// that materials share their pipelines there.
    pub fn for_fragments(&self, file: &'static str, material: &Material) -> Shader {
        let settings = &self.plan.settings;
        let shaded = |is_on: bool| self.is_shaded() && is_on;
        let is_lit = self.is_lit(material);
        let shows_lighting = self.shows_lighting(material);
        let shows_shadows = matches!(self.view(), Display::Shadows | Display::Cascades);
        let channel = if let FragmentOutput::Count(channel) = self.output { Some(channel) } else { None };
        self.variant(file, material)
            .with(CHECKERBOARD, settings.checkerboard as u32)
            .with(DOUBLE_SIDED, shaded(material.faces.both_sides))
            .with(BLENDED, shaded(self.kind == PassKind::Blended))
            .with(LIT, is_lit)
            .with(SHADOWED, shows_shadows || (is_lit && self.plan.has_shadows))
            .with(GLOSSY, shaded(material.lighting == Lighting::Glossy))
            .with(FAR_PERCENT, if shows_lighting { settings.shader_lod.0 } else { 0 })
            .with(HALF_PRECISION, shows_lighting && settings.precision == Precision::Half)
            .with(HAZY, shaded(material.is_hazy))
            .with(EMITS, shaded(material.emits()))
            .with(SAMPLES_TEXTURES, shaded(settings.shader != FragmentShader::Trivial))
            .with(EXTRA_WORK, if self.is_shaded() { settings.fragment_work.0 } else { 0 })
            .with(SQRT_ENCODED, shaded(self.plan.is_sqrt_encoded()))
            .with(COUNTS, channel.is_some())
            .with(
                COUNTS_QUADS,
                channel.is_some() && self.is_tested() && settings.view == Display::QuadOverdraw,
            )
            .with(COUNT_CHANNEL, channel.map_or(0, |channel| channel as u32))
            // Nothing is ever drawn in a gap, so only a test for equal depth stops a fragment there.
            .with(SHADES_GAPS, channel.is_some() && self.kind != PassKind::ColorAfterPrepass)
            .with(MARKS_VISIBLE, self.output == FragmentOutput::MarkVisible)
    }

    pub fn depth_test(&self) -> DepthTest {
        match self.kind {
            _ if !self.is_tested() => DepthTest::Off,
            PassKind::ColorAfterPrepass => DepthTest::Equal,
            _ => DepthTest::Nearer,
        }
    }

    pub fn writes_depth(&self) -> bool {
        self.is_tested() && matches!(self.kind, PassKind::DepthOnly | PassKind::Color)
    }

    pub fn blend(&self) -> Blend {
        match (self.output, self.plan.settings.blending) {
            (FragmentOutput::Count(_), _) => Blend::Add,
            (FragmentOutput::Color, Blending::Forced) => Blend::Over,
            (FragmentOutput::Color, Blending::Material) if self.kind == PassKind::Blended => Blend::Over,
            _ => Blend::Replace,
        }
    }

    pub fn state(&self, material: &Material, tuning: Tuning, is_skinned: bool) -> RasterState {
        let settings = &self.plan.settings;
        let layout = VertexLayout::of(settings);
        let mut topology = vk::PrimitiveTopology::TRIANGLE_LIST;
        let mut shaders = vec![layout.skinning(self.for_vertices("surface.vert", material), is_skinned)];
        if self.is_tessellated() {
            // A patch's corners are found by their vertices' numbers, so the width of an index does not matter.
            let vertex = layout
                .reading(shaders[0].sibling("patch.vert"))
                .with(SHORT_INDICES, false)
                .with(MAX_FACTOR, tuning.max_tessellation_factor());
            shaders = ["patch.vert", "patch.tesc", "patch.tese"].map(|file| vertex.sibling(file)).into();
            topology = vk::PrimitiveTopology::PATCH_LIST;
        }
        if settings.view.needs_whole_triangles() {
            shaders.push(shaders[0].sibling("surface.geom"));
        }
        let discards = self.is_masked(material) || settings.checkerboard != Checkerboard::Off;
        let is_tally = self.output == FragmentOutput::Tally;
        if is_tally {
            shaders.push(self.for_fragments("object_counts.frag", material));
        } else if self.output != FragmentOutput::None || discards {
            shaders.push(self.for_fragments("surface.frag", material));
        }
        RasterState {
            shaders,
            streams: layout.streams(),
            topology,
            depth_test: self.depth_test(),
            // A tally tests depth early, and so would write it where a mask has holes.
            writes_depth: self.writes_depth() && !(is_tally && self.is_masked(material)),
            blend: self.blend(),
        }
    }
}
