//! The one table of settings. The command line, the HUD, `verify` and the reference page derive from it.

use super::{Number, Setting, Value, choice};
use crate::Feature;

choice! {
    pub(crate) enum Order {
        Scene = "scene",
        FrontToBack = "front-to-back",
        BackToFront = "back-to-front",
        Random = "random",
    }
}

choice! {
    pub(crate) enum Submit {
        Direct = "direct",
        Indirect = "indirect",
    }
}

choice! {
    pub(crate) enum Occlusion {
        Off = "off",
        Queries = "queries",
        Pyramid = "pyramid",
        Oracle = "oracle",
    }
}

choice! {
    pub(crate) enum QueryResults {
        Device = "device",
        Wait = "wait",
        LastFrame = "last-frame",
    }
}

choice! {
    pub(crate) enum DepthTiles {
        Pyramid = "pyramid",
        Grid = "grid",
    }
}

choice! {
    pub(crate) enum ClusterSize {
        Small = "64",
        Medium = "128",
        Large = "256",
    }
}

choice! {
    pub(crate) enum ClusterShape {
        Facing = "facing",
        Compact = "compact",
    }
}

choice! {
    pub(crate) enum Tessellation {
        Off = "off",
        Hull = "hull",
        Buckets = "buckets",
    }
}

choice! {
    /// In the order of the shaders' `VIEW_` constants.
    pub(crate) enum Display {
        Shaded = "shaded",
        Buckets = "buckets",
    }
}

const TESSELLATED: &[&str] = &["tessellation=buckets", "tessellation=hull"];
const CLUSTERED: &[&str] = &["clusters=on", "triangles=on", "tessellation=buckets", "tessellation=hull"];
const CULLED_ON_DEVICE: &[&str] = &[
    "occlusion=pyramid",
    "occlusion=queries",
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
            "A draw call per object, or one indirect call for all objects that share a material's state.";
        "order" order: Order = Order::Scene,
            "The order of opaque draws. Front to back lets the depth test reject the most fragments.";
        "seed" seed: Number<0, 1_000_000> = Number(0),
            "Which random order to draw in."
            .when(&["order=random"]);
        "compaction" compaction: bool = true,
            "Pack the draws that survive culling on the device. Off leaves an empty draw for each that does not."
            .when(CULLED_ON_DEVICE);
        "async" async_culling: bool = false,
            "Cull on a second queue, or on a device with one queue in the same separate submissions."
            .when(CULLED_ON_DEVICE);
    }
    "Objects" {
        "frustum" frustum: bool = false,
            "Skip objects whose bounds are outside the view.";
        "occlusion" occlusion: Occlusion = Occlusion::Off,
            "Skip what is hidden, as occlusion queries or a depth pyramid find it. The oracle knows, for free: it is the floor."
            .needs(&["oracle"], &[Feature::PrimitiveId, Feature::FragmentStores])
            .conflicts("oracle", TESSELLATED, "the oracle picks among the scene's own triangles");
        "query-results" query_results: QueryResults = QueryResults::Device,
            "Use query results on the device, wait for them on the CPU (a stall), or use last frame's (popping)."
            .when(&["occlusion=queries"]).lossy_at(&["last-frame"]);
        "depth-tiles" depth_tiles: DepthTiles = DepthTiles::Pyramid,
            "Test against a pyramid of depth tiles, or against its flat base alone: tighter, but more to read."
            .when(&["occlusion=pyramid"]);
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
    "Fragments" {
        "prepass" prepass: bool = false,
            "Draw depth first, then shade only the fragments at that depth.";
    }
    "Display" {
        "view" view: Display = Display::Shaded,
            "What the colours show."
            .lossy();
    }
}

impl Settings {
    /// The triangles in a cluster, if anything works on clusters.
    pub(crate) fn cluster_triangles(&self) -> Option<u32> {
        (self.clusters || self.triangles || self.tessellates()).then_some(64 << self.cluster_size as u32)
    }

    /// Whether each cluster is a draw of its own. For why tessellation needs that, see `patch.glsl`.
    pub(crate) fn draws_clusters(&self) -> bool {
        self.cluster_triangles().is_some() && !self.triangles
    }

    /// The triangles or patches in a round, if compute filters them one by one.
    pub(crate) fn round_budget(&self) -> Option<u32> {
        let patches = (self.tessellation == Tessellation::Buckets).then_some(self.patch_budget.0);
        patches.or(self.triangles.then_some(self.index_budget.0))
    }

    pub(crate) fn tessellates(&self) -> bool {
        self.tessellation != Tessellation::Off
    }

    pub(crate) fn tests_occlusion(&self) -> bool {
        matches!(self.occlusion, Occlusion::Queries | Occlusion::Pyramid)
    }

    pub(crate) fn culls_on_device(&self) -> bool {
        self.tests_occlusion() || self.cluster_triangles().is_some()
    }
}
