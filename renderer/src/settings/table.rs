//! The one table of settings. The command line, the HUD, `verify` and the reference page derive from it.

use super::choices::*;
use super::{Number, Setting, Signed, Value};
use crate::Feature;

const TESSELLATED: &[&str] = &["tessellation=buckets", "tessellation=hull"];
const CLUSTERED: &[&str] =
    &["clusters=on", "triangles=on", "view=clusters", "tessellation=buckets", "tessellation=hull"];
const CULLED_ON_DEVICE: &[&str] = &[
    "occlusion=pyramid",
    "occlusion=queries",
    "occlusion=software",
    "clusters=on",
    "triangles=on",
    "tessellation=buckets",
    "tessellation=hull",
];

const SURFACE_VIEWS: &[&str] = &[
    "view=wireframe",
    "view=triangle-size",
    "view=mip-level",
    "view=objects",
    "view=clusters",
    "view=buckets",
];
const ORACLE_SEES_ALL: &str = "the oracle is the floor of the whole picture";

const DRAWN_ONE_BY_ONE: &[&str] = &[
    "occlusion=pyramid",
    "occlusion=queries",
    "occlusion=software",
    "occlusion=oracle",
    "view=clusters",
    "clusters=on",
    "triangles=on",
    "tessellation=buckets",
    "tessellation=hull",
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
            Setting::new(
                [$group, $key, $help],
                <$type>::DOMAIN,
                |settings| settings.$field.spell(),
                |settings, text| <$type as Value>::parse(text).map(|value| settings.$field = value),
            )$(.$qualifier $arguments)*,
        )*)*];
    };
}

settings! {
    "Submission" {
        "submit" submit: Submit = Submit::Direct,
            "A draw call per object, per mesh with its instances, or one indirect call for all that share a material's state."
            .unless(&["raster=compute"]).conflicts(&[("instanced", DRAWN_ONE_BY_ONE, "that makes a draw of each survivor")]);
        "order" order: Order = Order::Scene,
            "The order of opaque draws. Front to back lets the depth test reject the most fragments.";
        "seed" seed: Number<0, 1_000_000> = Number(0),
            "Which random order to draw in."
            .when(&["order=random"]);
        "compaction" compaction: bool = true,
            "Pack the draws that survive culling on the device. Off leaves an empty draw for each that does not."
            .when(CULLED_ON_DEVICE).unless(&["raster=compute"]);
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
            "Skip what is hidden, as queries, a depth pyramid, or occluders drawn on the CPU find it. The oracle knows, for free: it is the floor."
            .needs(&["oracle"], &[Feature::PrimitiveId, Feature::FragmentStores])
            .conflicts(&[
                ("oracle", &["tessellation=buckets", "tessellation=hull", "view=clusters"], "the oracle picks among the scene's own triangles"),
                ("software", TESSELLATED, "the CPU draws occluders as they are, and they might hide what tessellation shows"),
            ]);
        "groups" groups: bool = false,
            "Test groups of neighbouring objects first, so that a hidden group costs one test."
            .when(&["occlusion=pyramid", "occlusion=software"]);
        "waves" waves: Number<1, 16> = Number(1),
            "After a camera cut, draw in this many waves, the best occluders first, and test each against those before."
            .when(&["occlusion=pyramid"]);
        "occluder-budget" occluder_budget: Number<0, 1_000_000> = Number(100_000),
            "The most triangles that the CPU draws as occluders."
            .when(&["occlusion=software"]);
        "query-results" query_results: QueryResults = QueryResults::Device,
            "Use query results on the device, wait for them on the CPU (a stall), or use last frame's (popping)."
            .when(&["occlusion=queries"]).lossy_at(&["last-frame"]);
        "depth-tiles" depth_tiles: DepthTiles = DepthTiles::Pyramid,
            "Test against a pyramid of depth tiles, or against its flat base alone: tighter, but more to read."
            .when(&["occlusion=pyramid", "occlusion=software"]);
        "pixel-test" pixel_test: Number<0, 1024> = Number(0),
            "An object or cluster of at most this many pixels is tested against each of them, where tiles are too coarse."
            .when(&["occlusion=pyramid"]);
        "lod-error" lod_error: Number<0, 64> = Number(0),
            "Draw the simplest version of each mesh that is wrong by at most this many pixels. At 0, always the original."
            .unless(&["tessellation=buckets", "tessellation=hull", "occlusion=software"]).lossy();
    }
    "Clusters" {
        "clusters" clusters: bool = false,
            "Cull runs of triangles by frustum, by normal cone and, with the pyramid, by depth."
            .unless(&["occlusion=oracle"]);
        "cluster-size" cluster_size: ClusterSize = ClusterSize::Small,
            "The most triangles in a cluster. Tessellation always takes 64."
            .when(CLUSTERED).unless(TESSELLATED);
        "cluster-shape" cluster_shape: ClusterShape = ClusterShape::Facing,
            "Gather triangles that face one way, for the cone test, or that lie close together, for the depth test."
            .when(CLUSTERED);
    }
    "Triangles" {
        "triangles" triangles: bool = false,
            "Cull single triangles in compute, and draw the rest from new index buffers."
            .unless(&["occlusion=oracle", "tessellation=hull", "tessellation=buckets"]);
        "cull-orientation" cull_orientation: bool = true,
            "Remove triangles that face away or have no area."
            .when(&["triangles=on"]);
        "cull-depth" cull_depth: bool = true,
            "Remove triangles that the depth tiles hide."
            .when(&["triangles=on"]).unless(&["occlusion=off", "occlusion=queries"]);
        "cull-small" cull_small: bool = true,
            "Remove triangles that miss every pixel centre."
            .when(&["triangles=on"]);
        "cull-frustum" cull_frustum: bool = true,
            "Remove triangles outside the view."
            .when(&["triangles=on"]);
        "index-buffers" index_buffers: Number<1, 8> = Number(4),
            "How many index buffers are filled in turn."
            .when(&["triangles=on"]);
        "index-budget" index_budget: Number<1024, 4_194_304> = Number(131_072),
            "Triangles in each index buffer. A frame with more is drawn in rounds, and loses nothing."
            .when(&["triangles=on"]);
    }
    "Tessellation" {
        "tessellation" tessellation: Tessellation = Tessellation::Off,
            "Curve and displace triangles: all through the control shader, or sorted into buckets by compute."
            .lossy().needs(&["hull", "buckets"], &[Feature::Tessellation]);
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
            .when(&["tessellation=buckets"]).lossy();
        "patch-culling" patch_culling: bool = false,
            "Cull patches by frustum, by orientation and, with the pyramid, by depth."
            .when(&["tessellation=buckets"]);
        "patch-budget" patch_budget: Number<1024, 1_048_576> = Number(131_072),
            "Patches in each bucket's queue. A frame with more is drawn in rounds, and loses nothing."
            .when(&["tessellation=buckets"]);
    }
    "Vertex fetch" {
        "vertex-format" vertex_format: VertexFormat = VertexFormat::Full,
            "24 bytes with normal, texture coordinates and colour quantised; 48 bytes of floats; or those padded to 256."
            .lossy_at(&["packed"]);
        "streams" streams: Streams = Streams::Separate,
            "Positions in a buffer of their own, so that a prepass fetches nothing else, or beside the other attributes.";
        "indices" indices: Bits = Bits::Sixteen,
            "The bits of an index. A mesh of over 65,536 vertices always takes 32.";
        "geometry-memory" geometry_memory: GeometryMemory = GeometryMemory::Device,
            "Keep vertices and indices in the device's memory, or in the host's, across the bus.";
    }
    "Vertex shading" {
        "index-order" index_order: IndexOrder = IndexOrder::Optimised,
            "Triangles ordered so that shaded vertices are reused, as the file has them, or at random.";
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
            .lossy().conflicts(&[
                ("compute", TESSELLATED, "it has no tessellator"),
                ("compute", &["occlusion=oracle"], "the oracle knows what the hardware covers"),
                ("compute", &["depth-format=16"], "it keeps depth in floats"),
                ("compute", SURFACE_VIEWS, "only the hardware draws that view"),
            ]);
        "vertex-reuse" vertex_reuse: bool = true,
            "Find a batch's shared vertices by subgroup vote, and shade each once. Off shades three for each triangle."
            .when(&["raster=compute"]).after_culling();
        "raster-budget" raster_budget: Number<1024, 262_144> = Number(131_072),
            "Triangles in the queues between its stages. More are streamed through in turns, and none is lost."
            .when(&["raster=compute"]).after_culling();
        "checkerboard" checkerboard: Checkerboard = Checkerboard::Off,
            "Outside the focus, leave out every other square and fill it in afterwards: by coverage in compute, or by discard."
            .lossy().conflicts(&[("1x1", &["occlusion=oracle"], ORACLE_SEES_ALL), ("2x2", &["occlusion=oracle"], ORACLE_SEES_ALL)]);
        "focus" focus: Number<0, 200> = Number(50),
            "The circle in the middle that keeps every pixel. Its diameter is this percentage of the picture's height."
            .when(&["checkerboard=2x2", "checkerboard=1x1"]).lossy();
    }
    "Fragments" {
        "prepass" prepass: bool = false,
            "Draw depth first, then shade only the fragments at that depth.";
        "rasterizer" rasterizer: bool = true,
            "Off discards every triangle once its vertices are shaded, and leaves the picture black."
            .lossy().after_culling();
        "resolution" resolution: Number<10, 200> = Number(100),
            "Draw at this percentage of each side of the picture. Tessellation and levels of detail stay as they are."
            .lossy().after_culling();
        "shader" shader: FragmentShader = FragmentShader::Lit,
            "Light each fragment, only fetch its texture, or do neither."
            .lossy().after_culling();
        "fragment-work" fragment_work: Number<0, 256> = Number(0),
            "Extra steps of four sines for each shaded fragment, which change nothing."
            .after_culling();
    }
    "Textures" {
        "filter" filter: Filtering = Filtering::Trilinear,
            "A sample reads one texel, four, eight from two levels, or several such along the slope."
            .lossy().needs(&["anisotropic"], &[Feature::Anisotropy]).after_culling();
        "anisotropy" anisotropy: Number<2, 16> = Number(8),
            "The most samples along the slope."
            .when(&["filter=anisotropic"]).lossy().after_culling();
        "mipmaps" mipmaps: bool = true,
            "Off reads the full-size texture at any distance, which aliases and misses the cache."
            .lossy().after_culling();
        "mip-bias" mip_bias: Signed<-4, 15> = Signed(0),
            "Read this many levels coarser, as far as the device allows."
            .when(&["mipmaps=on"]).lossy().after_culling();
        "compression" compression: bool = false,
            "Block compression: BC1 at 4 bits a texel, or BC3 at 8 for a texture with alpha."
            .lossy().needs(&["on"], &[Feature::BlockCompression]).after_culling();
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
            .lossy_at(&["off"]).after_culling();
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
            .lossy().after_culling().needs(&["wireframe", "triangle-size"], &[Feature::GeometryShader])
            .conflicts(&[("objects", &["submit=instanced"], "instances are numbered anew in each frame")]);
        "pyramid-level" pyramid_level: Number<0, 11> = Number(0),
            "Which level to show. Each has tiles of twice the side, from 8 pixels."
            .when(&["view=pyramid", "view=tile-range"]).lossy().after_culling();
    }
}
