//! The named values of settings.

use crate::value::choice;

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
        Instanced = "instanced",
        Indirect = "indirect",
    }
}

choice! {
    pub(crate) enum Selection {
        Cpu = "cpu",
        Device = "device",
        Auto = "auto",
    }
}

choice! {
    pub(crate) enum Occlusion {
        Off = "off",
        Queries = "queries",
        Pyramid = "pyramid" | "hi-z" | "hiz" | "hzb",
        Software = "software",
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
    /// The variants are in the order of the shaders' `VIEW_` constants.
    pub(crate) enum Display {
        Shaded = "shaded",
        Wireframe = "wireframe",
        TriangleSize = "triangle-size",
        MipLevel = "mip-level",
        Objects = "objects",
        Clusters = "clusters",
        Buckets = "buckets",
        Shadows = "shadows",
        Cascades = "cascades",
        Depth = "depth",
        DepthComplexity = "depth-complexity",
        Overdraw = "overdraw",
        Pyramid = "pyramid",
        TileRange = "tile-range",
        Difference = "difference",
        QuadOverdraw = "quad-overdraw",
    }
}

choice! {
    pub(crate) enum VertexFormat {
        Packed = "packed",
        Full = "full",
        Padded = "padded",
    }
}

choice! {
    pub(crate) enum Streams {
        Separate = "separate",
        Interleaved = "interleaved",
    }
}

choice! {
    pub(crate) enum Bits {
        Sixteen = "16",
        ThirtyTwo = "32",
    }
}

choice! {
    pub(crate) enum GeometryMemory {
        Device = "device",
        Host = "host",
    }
}

choice! {
    pub(crate) enum IndexOrder {
        Optimised = "optimised",
        Original = "original",
        Shuffled = "shuffled",
    }
}

choice! {
    pub(crate) enum ShadowCulling {
        Off = "off",
        Frustum = "frustum",
        Receivers = "receivers",
    }
}

choice! {
    pub(crate) enum Skinning {
        Compute = "compute",
        Vertex = "vertex",
    }
}

choice! {
    pub(crate) enum VertexShader {
        Full = "full",
        Trivial = "trivial",
    }
}

choice! {
    pub(crate) enum FragmentShader {
        Lit = "lit",
        Unlit = "unlit",
        Trivial = "trivial",
    }
}

choice! {
    pub(crate) enum LightingRate {
        Fragment = "fragment",
        Vertex = "vertex",
    }
}

choice! {
    pub(crate) enum Precision {
        Full = "full",
        Half = "half",
    }
}

choice! {
    pub(crate) enum Filtering {
        Nearest = "nearest",
        Bilinear = "bilinear",
        Trilinear = "trilinear",
        Anisotropic = "anisotropic",
    }
}

choice! {
    pub(crate) enum ColorFormat {
        Sixteen = "16",
        ThirtyTwo = "32",
        Float = "float",
    }
}

choice! {
    pub(crate) enum Blending {
        Material = "material",
        Forced = "forced",
        Off = "off",
    }
}

choice! {
    pub(crate) enum Sky {
        Last = "last",
        First = "first",
    }
}

choice! {
    pub(crate) enum Rasteriser {
        Hardware = "hardware",
        Compute = "compute",
    }
}

choice! {
    /// A variant's number is the side of a square.
    pub(crate) enum Checkerboard {
        Off = "off",
        Pixels = "1x1",
        Quads = "2x2",
    }
}

impl Display {
    /// Whether it is made from the finished frame, and not drawn by the surfaces.
    pub fn is_composed(self) -> bool {
        self as u32 >= Self::Depth as u32
    }

    pub fn counts_fragments(self) -> bool {
        matches!(self, Self::DepthComplexity | Self::Overdraw | Self::QuadOverdraw)
    }

    pub fn needs_whole_triangles(self) -> bool {
        matches!(self, Self::Wireframe | Self::TriangleSize)
    }
}
