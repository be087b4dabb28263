//! The one table of settings. The command line, the HUD, `verify` and the reference page derive from it.

use super::Setting;
use super::choices::*;
use crate::device::Feature;
use crate::value::{Number, Signed, Value};

// Each condition is stated here once, for the rows below and for the plan of a frame.
pub(super) const TESSELLATED: Is = Is::any(&[BUCKETS, Is::tessellation(Tessellation::Hull)]);
pub(super) const CLUSTERED: Is =
    Is::any(&[Is::clusters(true), TRIANGLES, Is::view(Display::Clusters), TESSELLATED]);
pub(super) const SHADOWED: Is =
    Is::any(&[Is::shadows(true), Is::view(Display::Shadows), Is::view(Display::Cascades)]);
pub(super) const HAS_PYRAMID: Is = Is::any(&[PYRAMID, SOFTWARE]);
pub(super) const TESTS_OCCLUSION: Is = Is::any(&[PYRAMID, QUERIES, SOFTWARE]);
pub(super) const CULLED_ON_DEVICE: Is = Is::any(&[TESTS_OCCLUSION, CLUSTERED]);

const PYRAMID: Is = Is::occlusion(Occlusion::Pyramid);
const QUERIES: Is = Is::occlusion(Occlusion::Queries);
const SOFTWARE: Is = Is::occlusion(Occlusion::Software);
const ORACLE: Is = Is::occlusion(Occlusion::Oracle);
const TRIANGLES: Is = Is::triangles(true);
const BUCKETS: Is = Is::tessellation(Tessellation::Buckets);
const COMPUTE_RASTER: Is = Is::raster(Rasteriser::Compute);
const INSTANCED: Is = Is::submit(Submit::Instanced);
const LIT: Is = Is::shader(FragmentShader::Lit);
const ANISOTROPIC: Is = Is::filter(Filtering::Anisotropic);
const NEEDS_LIST_ON_CPU: Is =
    Is::any(&[Is::submit(Submit::Direct), QUERIES, SOFTWARE, TRIANGLES, TESSELLATED, COMPUTE_RASTER]);
const CHECKERBOARD: Is =
    Is::any(&[Is::checkerboard(Checkerboard::Quads), Is::checkerboard(Checkerboard::Pixels)]);
const WHOLE_TRIANGLE_VIEWS: Is = Is::any(&[Is::view(Display::Wireframe), Is::view(Display::TriangleSize)]);
const SURFACE_VIEWS: Is = Is::any(&[
    WHOLE_TRIANGLE_VIEWS,
    Is::view(Display::MipLevel),
    Is::view(Display::Objects),
    Is::view(Display::Clusters),
    Is::view(Display::Buckets),
]);

/// The values that cannot be used together. A refusal names the first, then the second, then the reason.
pub(super) const CONFLICTS: &[(Is, Is, &str)] = &[
    (INSTANCED, Is::any(&[CULLED_ON_DEVICE, ORACLE]), "that makes a draw of each survivor"),
    (
        ORACLE,
        Is::any(&[TESSELLATED, Is::view(Display::Clusters)]),
        "the oracle picks among the scene's own triangles",
    ),
    (
        SOFTWARE,
        TESSELLATED,
        "the CPU draws occluders as they are, and they might hide what tessellation shows",
    ),
    (COMPUTE_RASTER, TESSELLATED, "it has no tessellator"),
    (COMPUTE_RASTER, ORACLE, "the oracle knows what the hardware covers"),
    (COMPUTE_RASTER, Is::depth_format(Bits::Sixteen), "it keeps depth in floats"),
    (COMPUTE_RASTER, SURFACE_VIEWS, "only the hardware draws that view"),
    (COMPUTE_RASTER, Is::view(Display::QuadOverdraw), "it shades no quads"),
    (
        Is::skinning(Skinning::Vertex),
        Is::any(&[TRIANGLES, TESSELLATED, COMPUTE_RASTER]),
        "that reads posed vertices from memory, where only skinning in compute leaves them",
    ),
    (
        SHADOWED,
        TESSELLATED,
        "its factors follow the view, so the sun would see another surface than the camera does",
    ),
    (SHADOWED, COMPUTE_RASTER, "it draws one view, and has no quads to find a surface's slope from"),
    (SHADOWED, ORACLE, "the oracle knows only what the camera sees"),
    (CHECKERBOARD, ORACLE, "the oracle is the floor of the whole picture"),
    (Is::view(Display::Objects), INSTANCED, "instances are numbered anew in each frame"),
];

/// The values that need something of the device.
pub(super) const NEEDS: &[(Is, Feature)] = &[
    (ORACLE, Feature::PrimitiveId),
    (ORACLE, Feature::FragmentStores),
    (TESSELLATED, Feature::Tessellation),
    (ANISOTROPIC, Feature::Anisotropy),
    (Is::precision(Precision::Half), Feature::HalfFloats),
    (Is::compression(true), Feature::BlockCompression),
    (Is::color_format(ColorFormat::Sixteen), Feature::ShortColor),
    (WHOLE_TRIANGLE_VIEWS, Feature::GeometryShader),
];

/// A row is the key, the field with its type and its value in `naive`, the help, and any qualifiers.
macro_rules! settings {
    ($($group:literal {
        $($key:literal $field:ident: $type:ty = $naive:expr, $help:literal $(.$qualifier:ident $arguments:tt)*;)*
    })*) => {
        /// A value for every [`Setting`].
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        pub struct Settings { $($(pub(crate) $field: $type,)*)* }

        pub(super) const NAIVE: Settings = Settings { $($($field: $naive,)*)* };

        pub(super) static TABLE: &[Setting] = &[$($(
            Setting {
                group: $group,
                key: $key,
                help: $help,
                domain: <$type>::DOMAIN,
                get: |settings| Is::$field(settings.$field),
                parse: |text| <$type as Value>::parse(text).map(Is::$field),
                spell: |settings| settings.$field.spell(),
                ..Setting::PLAIN
            }$(.$qualifier $arguments)*,
        )*)*];

        /// A condition on the settings: that one has a value, or that any of several conditions holds.
        #[expect(non_camel_case_types, reason = "each variant has the name of its field")]
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(crate) enum Is { $($($field($type),)*)* any(&'static [Is]) }

        impl Is {
            /// Whether the setting has this value, with or without an effect.
            pub(super) fn is_set(self, settings: &Settings) -> bool {
                match self {
                    $($(Self::$field(value) => settings.$field == value,)*)*
                    Self::any(alternatives) => alternatives.iter().any(|it| it.is_set(settings)),
                }
            }

            /// Gives the setting this value. Of several alternatives it takes the first.
            pub(super) fn apply(self, settings: &mut Settings) {
                match self {
                    $($(Self::$field(value) => settings.$field = value,)*)*
                    Self::any(alternatives) => alternatives.iter().take(1).for_each(|it| it.apply(settings)),
                }
            }

            /// The row that a single condition speaks of.
            pub(super) fn setting(self) -> Option<&'static Setting> {
                #[expect(non_camel_case_types, reason = "each variant has the name of its field")]
                enum Row { $($($field,)*)* }
                match self {
                    $($(Self::$field(_) => Some(&TABLE[Row::$field as usize]),)*)*
                    Self::any(_) => None,
                }
            }
        }
    };
}

settings! {
    "Submission" {
        "submit" submit: Submit = Submit::Direct,
            "A draw call per object, per mesh with its instances, or one indirect call for all that share a material's state."
            .unless(COMPUTE_RASTER);
        "order" order: Order = Order::Scene,
            "The order of opaque draws. Front to back lets early Z reject the most fragments.";
        "seed" seed: Number<0, 1_000_000> = Number(0),
            "Which random order to draw in."
            .when(Is::order(Order::Random));
        "compaction" compaction: bool = true,
            "Pack the draws that survive culling on the device. Off leaves an empty draw for each that does not."
            .when(CULLED_ON_DEVICE).unless(COMPUTE_RASTER);
        "async" async_culling: bool = false,
            "Cull on a second queue, or on a device with one queue in the same separate submissions."
            .when(CULLED_ON_DEVICE);
        "frames-in-flight" frames_in_flight: Number<1, 4> = Number(2),
            "How many frames the CPU and the device work on at once. At 1, each waits for the other."
            .after_culling();
        "readback" readback: bool = false,
            "Read each frame's picture back at once, which stalls the pipeline."
            .after_culling();
    }
    "Objects" {
        "frustum" frustum: bool = false,
            "Skip objects whose bounds are outside the view.";
        "occlusion" occlusion: Occlusion = Occlusion::Off,
            "Skip what is hidden, as occlusion queries, a depth pyramid (Hi-Z, or HZB), or occluders drawn on the CPU find it. The oracle knows, for free: it is the floor.";
        "selection" selection: Selection = Selection::Cpu,
            "Where objects are selected, sorted and batched: GPU-driven rendering. Auto takes the device from 4,096 objects on."
            .when(Is::any(&[PYRAMID, Is::clusters(true)])).unless(NEEDS_LIST_ON_CPU);
        "groups" groups: bool = false,
            "Test groups of neighbouring objects first, so that a hidden group costs one test."
            .when(HAS_PYRAMID);
        "waves" occluder_batches: Number<1, 16> = Number(1),
            "After a camera cut, draw in this many occluder batches, the best occluders first, and test each against those before."
            .alias("occluder-batches").when(PYRAMID);
        "occluder-budget" occluder_budget: Number<0, 1_000_000> = Number(100_000),
            "The most triangles that the CPU draws as occluders."
            .when(SOFTWARE);
        "query-results" query_results: QueryResults = QueryResults::Device,
            "Use query results on the device, wait for them on the CPU (a stall), or use last frame's (popping)."
            .when(QUERIES).lossy_at(Is::query_results(QueryResults::LastFrame));
        "depth-tiles" depth_tiles: DepthTiles = DepthTiles::Pyramid,
            "Test against a pyramid of depth tiles, or against its flat base alone: tighter, but more to read."
            .when(HAS_PYRAMID);
        "pixel-test" pixel_test: Number<0, 1024> = Number(0),
            "An object or cluster of at most this many pixels is tested against each of them, where tiles are too coarse."
            .when(PYRAMID);
        "pyramid-skip" pyramid_skip: Number<0, 1000> = Number(0),
            "Once the pyramid has hidden next to nothing for a while, leave it out for this many frames of a changing view."
            .when(PYRAMID).unless(Is::any(&[TRIANGLES, TESSELLATED]));
        "lod-error" lod_error: Number<0, 64> = Number(0),
            "Draw the simplest version of each mesh that is wrong by at most this many pixels. At 0, always the original."
            .unless(Is::any(&[TESSELLATED, SOFTWARE])).lossy();
    }
    "Clusters" {
        "clusters" clusters: bool = false,
            "Cull clusters (meshlets) of triangles by frustum, by normal cone and, with the pyramid, by depth."
            .alias("meshlets").unless(ORACLE);
        "cluster-size" cluster_size: ClusterSize = ClusterSize::Small,
            "The most triangles in a cluster. Tessellation always takes 64."
            .alias("meshlet-size").when(CLUSTERED).unless(TESSELLATED);
        "cluster-shape" cluster_shape: ClusterShape = ClusterShape::Facing,
            "Gather triangles that face one way, for the cone test, or that lie close together, for the depth test."
            .when(CLUSTERED);
        "merge-draws" merge_draws: bool = false,
            "Make one draw of neighbouring clusters that all survive."
            .when(Is::clusters(true)).unless(Is::any(&[TRIANGLES, TESSELLATED]));
    }
    "Triangles" {
        "triangles" triangles: bool = false,
            "Cull single triangles in compute, and draw the rest from new index buffers."
            .unless(Is::any(&[ORACLE, TESSELLATED]));
        "cull-orientation" cull_orientation: bool = true,
            "Back-face culling: remove triangles that face away or have no area."
            .alias("cull-back-faces").when(TRIANGLES);
        "cull-depth" cull_depth: bool = true,
            "Remove triangles that the depth tiles hide."
            .when(TRIANGLES).unless(Is::any(&[Is::occlusion(Occlusion::Off), QUERIES]));
        "cull-small" cull_small: bool = true,
            "Remove triangles that miss every pixel centre."
            .when(TRIANGLES);
        "cull-frustum" cull_frustum: bool = true,
            "Remove triangles outside the view."
            .when(TRIANGLES);
        "index-buffers" index_buffers: Number<1, 8> = Number(4),
            "How many index buffers are filled in turn."
            .when(TRIANGLES);
        "index-budget" index_budget: Number<1024, 4_194_304> = Number(131_072),
            "Triangles in each index buffer. A frame with more is drawn in rounds, and loses nothing."
            .when(TRIANGLES);
    }
    "Tessellation" {
        "tessellation" tessellation: Tessellation = Tessellation::Off,
            "Curve and displace triangles: all through the control shader, or sorted into buckets by compute."
            .lossy();
        "edge-pixels" edge_pixels: Number<1, 256> = Number(12),
            "The length on screen to cut each edge down to."
            .when(TESSELLATED).lossy();
        "silhouettes" silhouettes: bool = false,
            "Cut edges up to twice as finely where the surface turns away."
            .when(TESSELLATED).lossy();
        "tessellate-from" tessellate_from: Number<1, 8> = Number(2),
            "Edges of a lower factor stay whole, and a patch of such edges avoids the tessellator. At 1, none does."
            .when(TESSELLATED).lossy();
        "split-from" split_from: Number<2, 33> = Number(8),
            "A patch with an edge of this factor is split in four first. At 33, none is."
            .when(BUCKETS).lossy();
        "patch-culling" patch_culling: bool = false,
            "Cull patches by frustum, by orientation and, with the pyramid, by depth."
            .when(BUCKETS);
        "patch-budget" patch_budget: Number<1024, 1_048_576> = Number(131_072),
            "Patches in each bucket's queue. A frame with more is drawn in rounds, and loses nothing."
            .when(BUCKETS);
    }
    "Shadows" {
        "shadows" shadows: bool = false,
            "Cast the sun's shadows, with cascaded shadow maps."
            .lossy();
        "shadow-culling" shadow_culling: ShadowCulling = ShadowCulling::Off,
            "Draw every caster in every cascade, cull each cascade as the camera is, or keep only casters whose shadow reaches what the camera sees."
            .when(SHADOWED);
        "cascades" cascades: Number<1, 4> = Number(4),
            "How many shadow maps share the view's depth."
            .when(SHADOWED).lossy();
        "shadow-size" shadow_size: Number<64, 4096> = Number(2048),
            "Texels along the side of each shadow map."
            .when(SHADOWED).lossy();
        "shadow-fit" shadow_fit: bool = false,
            "Fit the cascades to the depth that is seen. That sharpens them, but stalls the frame and moves their texels."
            .when(SHADOWED).lossy();
    }
    "Vertex fetch" {
        "vertex-format" vertex_format: VertexFormat = VertexFormat::Full,
            "24 bytes with normal, texture coordinates and colour quantised; 48 bytes of floats; or those padded to 256."
            .lossy_at(Is::vertex_format(VertexFormat::Packed));
        "streams" streams: Streams = Streams::Separate,
            "Positions in a buffer of their own, so that a prepass fetches nothing else, or beside the other attributes.";
        "indices" indices: Bits = Bits::Sixteen,
            "The bits of an index. A mesh of over 65,536 vertices always takes 32.";
        "geometry-memory" geometry_memory: GeometryMemory = GeometryMemory::Device,
            "Keep vertices and indices in the device's memory, or in the host's, across the bus.";
    }
    "Vertex shading" {
        "index-order" index_order: IndexOrder = IndexOrder::Optimised,
            "Triangles ordered for the vertex cache (a low ACMR), as the file has them, or at random.";
        "skinning" skinning: Skinning = Skinning::Compute,
            "While time plays, morph and skin once a frame in compute, or in the vertex shader of every pass.";
        "vertex-shader" vertex_shader: VertexShader = VertexShader::Full,
            "The trivial shader fetches the same data, and transforms only the position."
            .lossy().after_culling();
        "vertex-work" vertex_work: Number<0, 256> = Number(0),
            "Extra steps of four sines for each vertex, which change nothing."
            .after_culling();
    }
    "Rasteriser" {
        "raster" raster: Rasteriser = Rasteriser::Hardware,
            "Rasterise with the device's fixed stages, or with the same stages rebuilt in compute, which round differently."
            .lossy();
        "vertex-reuse" vertex_reuse: bool = true,
            "Find a batch's shared vertices by subgroup vote, and shade each once. Off shades three for each triangle."
            .when(COMPUTE_RASTER).after_culling();
        "raster-budget" raster_budget: Number<1024, 262_144> = Number(131_072),
            "Triangles in the queues between its stages. More are streamed through in turns, and none is lost."
            .when(COMPUTE_RASTER).after_culling();
        "checkerboard" checkerboard: Checkerboard = Checkerboard::Off,
            "Outside the focus, leave out every other square and fill it in afterwards: by coverage in compute, or by discard."
            .lossy();
        "focus" focus: Number<0, 200> = Number(50),
            "The circle in the middle that keeps every pixel. Its diameter is this percentage of the picture's height."
            .when(CHECKERBOARD).lossy();
    }
    "Fragments" {
        "prepass" prepass: bool = false,
            "Draw depth first, then shade only the fragments at that depth."
            .alias("z-prepass");
        "rasterizer" rasterizer: bool = true,
            "Off discards every triangle once its vertices are shaded, and leaves the picture black."
            .lossy().after_culling();
        "resolution" resolution: Number<10, 200> = Number(100),
            "Draw at this percentage of each side of the picture. Tessellation and levels of detail stay as they are."
            .lossy().after_culling();
        "shader" shader: FragmentShader = FragmentShader::Lit,
            "Light each fragment, only fetch its texture, or do neither."
            .lossy().after_culling();
        "lighting" lighting: LightingRate = LightingRate::Fragment,
            "Light each fragment, or each vertex (Gouraud shading), which reads only the maps of base colour and emission."
            .when(LIT).unless(Is::any(&[SHADOWED, TESSELLATED, COMPUTE_RASTER])).lossy().after_culling();
        "shader-lod" shader_lod: Number<0, 50> = Number(0),
            "Beyond this percentage of the scene's radius, leave out highlights and the maps that only lighting reads. At 0, never."
            .when(LIT).unless(Is::lighting(LightingRate::Vertex)).lossy().after_culling();
        "precision" precision: Precision = Precision::Full,
            "Light each fragment with 32-bit floats, or with 16-bit ones."
            .when(LIT).unless(Is::lighting(LightingRate::Vertex)).lossy().after_culling();
        "fragment-work" fragment_work: Number<0, 256> = Number(0),
            "Extra steps of four sines for each shaded fragment, which change nothing."
            .after_culling();
    }
    "Textures" {
        "filter" filter: Filtering = Filtering::Trilinear,
            "A sample reads one texel, four, eight from two levels, or several such along the slope."
            .lossy().after_culling();
        "anisotropy" anisotropy: Number<2, 16> = Number(8),
            "The most samples along the slope."
            .when(ANISOTROPIC).lossy().after_culling();
        "mipmaps" mipmaps: bool = true,
            "Off reads the full-size texture at any distance, which aliases and misses the cache."
            .lossy().after_culling();
        "mip-bias" mip_bias: Signed<-4, 15> = Signed(0),
            "Read this many levels coarser. Past the device's limit, it is the finest level that may be read."
            .when(Is::mipmaps(true)).lossy().after_culling();
        "compression" compression: bool = false,
            "Block compression: BC1 at 4 bits a texel, or BC3 at 8 for a texture with alpha."
            .lossy().after_culling();
    }
    "Frame buffer" {
        "color-format" color_format: ColorFormat = ColorFormat::ThirtyTwo,
            "The colour target: 16 bits (5, 6 and 5), 32 bits of sRGB, or four 16-bit floats."
            .lossy().after_culling();
        "depth-format" depth_format: Bits = Bits::ThirtyTwo,
            "The bits of depth. 16 also moves the near plane out, to a thousandth of the scene's radius."
            .lossy().after_culling();
        "blending" blending: Blending = Blending::Material,
            "Blend the materials that ask for it, every surface (opaque ones still cover what is behind), or none."
            .lossy_at(Is::blending(Blending::Off)).after_culling();
        "color-clear" color_clear: bool = false,
            "Clear the colour target, although the sky and the scene cover it."
            .after_culling();
        "sky" sky: Sky = Sky::Last,
            "Draw the sky last, where the depth test lets it, or first, everywhere and with no test."
            .after_culling();
    }
    "Display" {
        "view" view: Display = Display::Shaded,
            "What the colours show."
            .lossy().after_culling();
        "pyramid-level" pyramid_level: Number<0, 11> = Number(0),
            "Which level to show. Each has tiles of twice the side, from 8 pixels."
            .when(Is::any(&[Is::view(Display::Pyramid), Is::view(Display::TileRange)])).lossy().after_culling();
    }
}
