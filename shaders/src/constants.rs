//! The compile-time constants that choose a shader's variant. GLSL sees each as a macro of the same name.
//!
//! A variant must set every constant that its file mentions, includes and all: see `preprocess.rs`.

use std::marker::PhantomData;

/// The name of a constant, with the type of its value.
#[derive(Clone, Copy, Debug)]
pub struct Constant<T> {
    pub(crate) name: &'static str,
    value: PhantomData<T>,
}

macro_rules! constants {
    ($($(#[$doc:meta])* $name:ident: $type:ty;)*) => {
        $($(#[$doc])* pub const $name: Constant<$type> = Constant { name: stringify!($name), value: PhantomData };)*

        pub(crate) const NAMES: &[&str] = &[$(stringify!($name)),*];
    };
}

constants! {
    // What the stages of a surface's pipeline must agree on.

    /// The fragments are shaded, and do not only write depth or count.
    SHADED: bool;
    /// The fragments take an alpha test.
    MASKED: bool;
    /// The mesh has a colour for each vertex.
    VERTEX_COLORS: bool;
    /// A bit for each map that is sampled.
    MAPS: u32;
    /// A bit for each of those that uses the second set of texture coordinates.
    SECOND_UV_MAPS: u32;
    /// The vertices are lit, and not the fragments.
    VERTEX_LIT: bool;
    /// One of the `VIEW_` numbers.
    VIEW: u32;
    /// Steps of extra work, which change nothing.
    EXTRA_WORK: u32;

    // Vertices and patches.

    /// Only the position is transformed.
    TRIVIAL: bool;
    /// The vertex shader morphs and skins.
    SKINNED: bool;
    /// The mesh is displaced by a height map.
    DISPLACED: bool;
    /// The stream of smooth normals is read.
    SMOOTH_NORMALS: bool;
    /// Patches come from a bucket's queue, and not from the vertex streams.
    QUEUED: bool;
    /// Each patch is queued as four parts.
    SPLIT: bool;
    /// The greatest tessellation factor.
    MAX_FACTOR: u32;
    /// Edges are cut more finely where the surface turns away.
    SILHOUETTES: bool;

    // Vertices in storage buffers.

    /// The words from one position to the next.
    POSITION_STRIDE: u32;
    /// The words from one vertex's other attributes to the next's.
    ATTRIBUTE_STRIDE: u32;
    /// The words before the first vertex's other attributes.
    ATTRIBUTE_OFFSET: u32;
    /// Those attributes are quantised.
    PACKED: bool;
    /// Indices have 16 bits.
    SHORT_INDICES: bool;

    // Fragments.

    /// Back faces are drawn, and lit from their own side.
    DOUBLE_SIDED: bool;
    /// The fragments keep their alpha.
    BLENDED: bool;
    /// The fragments take light.
    LIT: bool;
    /// The material has highlights.
    GLOSSY: bool;
    /// Beyond this percentage of the scene's radius, lighting is only diffuse. At 0 it never is.
    FAR_PERCENT: u32;
    /// Lighting is worked out in 16-bit floats.
    HALF_PRECISION: bool;
    /// The material gives off light.
    EMITS: bool;
    /// The fragments look up the sun's shadow maps.
    SHADOWED: bool;
    /// The scene has haze.
    HAZY: bool;
    /// Textures are fetched.
    SAMPLES_TEXTURES: bool;
    /// The colour target holds square roots: see `encoding.glsl`.
    SQRT_ENCODED: bool;
    /// The side of a checkerboard's square in pixels, or 0.
    CHECKERBOARD: u32;
    /// The fragments add 1 to a count, in place of a colour.
    COUNTS: bool;
    /// The channel that they add to.
    COUNT_CHANNEL: u32;
    /// A fragment in a checkerboard's gap starts the shader, and so counts as shaded.
    SHADES_GAPS: bool;
    /// The fragments mark their triangle as visible, for the oracle.
    MARKS_VISIBLE: bool;
    /// The fragments are counted for their object, whose index is a varying.
    COUNTS_OBJECTS: bool;
    /// Each fragment that is shaded also adds its share of its quad to the count in alpha.
    COUNTS_QUADS: bool;
    /// The sky is one dark colour.
    PLAIN: bool;
    /// Why the object was culled whole, or 0 to look up each triangle's reason.
    OBJECT_CULL_REASON: u32;

    // Selection on the device.
    /// The device selects objects, and does not only test them.
    SELECTS: bool;
    /// Objects outside the view are left out.
    FRUSTUM: bool;
    /// Meshes have levels of detail.
    HAS_LODS: bool;
    /// 0 keeps the scene's order, 1 is front to back, 2 is back to front and 3 is random.
    ORDER: u32;
    /// Each prototype is one instanced draw.
    INSTANCED: bool;

    // Culling.

    /// One of the `PHASE_` numbers.
    PHASE: u32;
    /// Clusters and triangles keep a history of their visibility.
    HAS_HISTORY: bool;
    /// A bit for each filter that is on.
    FILTERS: u32;
    /// Each filter counts what it removes.
    COUNTS_FILTERS: bool;
    /// Each test records what it removes.
    RECORDS_CULL_REASONS: bool;
    /// The most triangles in a cluster, or 0 without clusters.
    CLUSTER_SIZE: u32;
    /// How many buckets the survivors are sorted into.
    BUCKETS: u32;
    /// The surviving clusters go on to the triangle filter.
    FEEDS_TRIANGLES: bool;
    /// 0 keeps a mesh's clusters in order, 1 draws near ones first, and 2 far ones.
    DIRECTION: u32;
    /// The triangles that one invocation of a filter takes.
    SPAN: u32;
    /// Bits are gathered by subgroup ballot.
    BALLOT: bool;
    /// The dispatch is sized by the clusters that survived, and not by those to be tested.
    AFTER_CLUSTER_TEST: bool;
    /// A prefix sum is on its way down.
    DOWN: bool;

    // Draws.

    /// Each cluster is a draw, and not each candidate.
    PER_CLUSTER: bool;
    /// The draws refer to a filter's output, and not to the meshes' own indices.
    FROM_FILTER: bool;
    /// The queued patches that one patch becomes, or 0 for indexed draws.
    QUEUED_PARTS: u32;
    /// The draws are packed at the start of their batch's slots.
    COMPACT: bool;
    /// Neighbouring clusters that are both drawn share a draw.
    MERGES: bool;

    // Occlusion tests.

    /// The depth pyramid's base comes from the CPU's occluders.
    FROM_CPU: bool;
    /// The depth pyramid keeps each pixel's depth too.
    KEEPS_PIXELS: bool;
    /// The depth pyramid has only its base.
    FLAT_GRID: bool;
    /// Bounds of at most this many pixels are tested against each of them.
    MAX_TESTED_PIXELS: u32;
    /// Groups are tested against depth, and then only the members of those that pass.
    GROUPED: bool;
    /// The queried boxes are members of groups that have been queried.
    MEMBERS: bool;

    // The compute rasteriser.

    /// A subgroup shades each of its shared vertices once.
    REUSE: bool;
    /// The runs of the vertex shader are counted, or in selection the objects in the frustum.
    IS_COUNTED: bool;
    /// The depth test is for equality.
    AT_EQUAL_DEPTH: bool;
    /// Fragments that pass write their depth.
    WRITES_DEPTH: bool;
    /// Fragments are laid over what is there.
    BLENDS: bool;
}
