//! Constants and structs that both sides see. GLSL gets them from `#include "shared.glsl"`.

use glam::{Mat4, UVec2, UVec4, Vec2, Vec3, Vec4};

crate::declare::shared! {
    constants {
        /// Invocations in a compute workgroup.
        GROUP_SIZE = 64;
        /// Invocations in a workgroup that shares memory. It is the most that Vulkan guarantees.
        WIDE_GROUP_SIZE = 128;
        /// The most workgroups that Vulkan guarantees along one dimension of a dispatch.
        MAX_GROUPS_IN_ROW = 65_535;
        /// Pixels along the side of a depth tile.
        TILE_SIZE = 8;
        /// Items that one invocation sums at each level of a prefix sum.
        SCAN_RADIX = 64;
        /// Items that one workgroup sums in a GPU's prefix sum.
        SCAN_BLOCK = 1024;
        /// The levels of the depth pyramid that a GPU's workgroups make from their own 4×4 tiles.
        LOWER_PYRAMID_LEVELS = 3;
        /// The length of each chain of multiply-adds that measures FLOPS.
        MULTIPLY_ADD_STEPS = 256;
        /// The samples that each invocation takes to measure the texel fill rate.
        PEAK_SAMPLES = 32;
        /// The most neighbouring objects that one test can dismiss.
        MAX_MEMBERS = 32;
        /// The sorted runs that one pass of the device's merge sort makes into one.
        MERGED_RUNS = 8;
        /// The most clusters that are merged into one draw, which bounds the loop that finds its end.
        MAX_MERGED_CLUSTERS = 64;
        /// Clusters that may be merged are sorted in runs of this many neighbours.
        CLUSTER_RUN = 16;
        /// Stands for a query that was not issued, whose box counts as visible.
        NO_QUERY = 0x7fff_ffff;

        /// The only list of a frame without occlusion culling.
        PHASE_ALL = 0;
        /// What was visible last frame.
        PHASE_EARLY = 1;
        /// What has just become visible.
        PHASE_LATE = 2;
        /// The only list of a frame that trusts last frame's tests.
        PHASE_STALE = 3;
        /// The only list of a frame whose tests come before any drawing.
        PHASE_TESTED = 4;

        FLAG_BLENDED = 1;
        FLAG_DOUBLE_SIDED = 2;
        FLAG_MIRRORED = 4;

        /// Clusters are sorted along half of the 26 directions to a cube's faces, edges and corners.
        SORTED_DIRECTIONS = 13;

        /// Filters are numbered in the order in which they act: first a cluster's, then a triangle's.
        FILTER_CLUSTER_FRUSTUM = 0;
        FILTER_CLUSTER_CONE = 1;
        FILTER_CLUSTER_DEPTH = 2;
        FILTER_ORIENTATION = 3;
        FILTER_DEPTH = 4;
        FILTER_SMALL = 5;
        FILTER_FRUSTUM = 6;
        FILTER_COUNT = 7;

        /// Where a patch is queued: past the tessellator, through it, or through it in four parts.
        BUCKET_FLAT = 0;
        BUCKET_TESSELLATED = 1;
        BUCKET_SPLIT = 2;
        /// The part number of a patch that is not split.
        WHOLE_PATCH = 4;
        /// How far Phong tessellation moves a point towards the corners' tangent planes.
        PHONG_SHAPE_PERCENT = 75;

        /// Pixels along the side of a block, which one invocation of the compute rasteriser owns.
        BLOCK_SIZE = 4;
        /// Blocks along the side of a tile, which is run only in the chunks that touch it.
        TILE_BLOCKS = 4;
        /// A triangle, and one more for each of the five planes that clip it.
        MAX_CORNERS = 8;
        /// The words at the top of each strip's bins: enough for the largest `raster-budget`.
        TOP_WORDS = 8;

        /// Views that the surfaces draw themselves.
        VIEW_SHADED = 0;
        VIEW_WIREFRAME = 1;
        VIEW_TRIANGLE_SIZE = 2;
        VIEW_MIP_LEVEL = 3;
        VIEW_OBJECTS = 4;
        VIEW_CLUSTERS = 5;
        VIEW_BUCKETS = 6;
        VIEW_SHADOWS = 7;
        VIEW_CASCADES = 8;
        /// Views that are made from the finished frame.
        VIEW_DEPTH = 9;
        VIEW_DEPTH_COMPLEXITY = 10;
        VIEW_OVERDRAW = 11;
        VIEW_PYRAMID = 12;
        VIEW_TILE_RANGE = 13;
        VIEW_DIFFERENCE = 14;
        VIEW_QUAD_OVERDRAW = 15;

        /// A quad counts as this many parts, which its one to four fragments can share evenly.
        QUAD_PARTS = 12;

        /// Why an object was culled. A triangle's cull reason is 0, or one more than the filter that removed it.
        CULLED_BY_FRUSTUM = 8;
        CULLED_BY_OCCLUSION = 9;
        /// What a cascade drew is shown beside what all left out, in the colour that this reason would have.
        DRAWN_AS_CASTER = 3;
    }

    /// Positions in shaders are relative to the eye, which keeps their precision far from the origin.
    struct View {
        clip_from_relative: Mat4,
        eye: Vec3,
        haze: f32,
        /// The ray through a point (x, y) of the clip square is `forward + x * right + y * down`.
        forward: Vec3,
        /// The number that histories are stamped with. It counts up by one each frame, and by two at a camera cut.
        frame: u32,
        right: Vec3,
        /// How far, in pixels, rounding to the sub-pixel grid can move a vertex.
        snap: f32,
        down: Vec3,
        /// The side of the pyramid's base, in tiles: a power of two.
        pyramid_side: u32,
        size: UVec2,
        is_perspective: u32,
        /// The tessellation factor of an edge of unit length, at unit distance.
        segments_per_unit: f32,
        /// The least factors of the tessellated and of the split bucket.
        tessellate_from: u32,
        split_from: u32,
        scene_radius: f32,
        /// Keeps a value alive that must not change the result.
        zero: f32,
        to_sun: Vec3,
        /// The near plane's distance, or for an orthographic view the far one's.
        plane: f32,
        padding: Vec2,
        /// The `lod-error` in scene units, at unit distance.
        lod_tolerance: f32,
        /// The diameter in pixels of the circle that a checkerboard leaves whole.
        focus_diameter: u32,
    }

    /// The cascades of the sun's shadows. Each field after the axes has a component for each cascade.
    struct Cascades {
        /// With a point relative to the eye, this plane gives the distance that chooses its cascade.
        distance_plane: Vec4,
        /// The axes of the maps in the world: right, down and towards the sun. The first also has their size in texels.
        right: Vec4,
        down: Vec4,
        to_sun: Vec4,
        /// The distance at which each gives way to the next.
        ends: Vec4,
        /// The side of a texel in the world.
        texel: Vec4,
        /// These take a point along the axes to its texture coordinates and its depth.
        scale: Vec4,
        offset_x: Vec4,
        offset_y: Vec4,
        depth_scale: Vec4,
        depth_offset: Vec4,
    }

    /// The tiles of one cascade in which a blended object may receive a shadow.
    struct ReceiverBox {
        first: UVec2,
        last: UVec2,
        cascade: u32,
        object: u32,
        /// One less the depth of its farthest point from the sun.
        farness: f32,
        padding: u32,
    }

    /// An object's transform and base colour. They are per-instance vertex attributes when drawn, and come from a storage buffer when culled.
    struct Object {
        row_x: Vec4,
        row_y: Vec4,
        row_z: Vec4,
        color: Vec4,
    }

    /// What one object's fragments add up to. A fineness is the complement of a mip level, or 0 for none.
    struct ObjectTally {
        fineness: UVec4,
        emissive_fineness: u32,
        fragments: u32,
        quad_parts: u32,
        back_fragments: u32,
    }

    struct Mesh {
        center: Vec3,
        first_index: u32,
        half_extent: Vec3,
        triangles: u32,
        vertex_offset: i32,
        first_cluster: u32,
        clusters: u32,
        /// Which set of vertex and index buffers holds it.
        geometry_buffer: u32,
        height_map: u32,
        /// How far the device's rounding can move a vertex.
        rounding: f32,
        /// The triangles in the pieces before this one, if a huge mesh was cut up. Each piece has the whole's bounds.
        earlier_triangles: u32,
        earlier_clusters: u32,
    }

    /// A vertex before morphing and skinning, with its ranges of [`Influence`]s and [`MorphOffset`]s.
    struct BindVertex {
        position: Vec3,
        first_influence: u32,
        normal: Vec3,
        first_offset: u32,
        influences: u32,
        offsets: u32,
        /// Where its mesh's joints and morph weights begin among the frame's.
        first_joint: u32,
        first_weight: u32,
    }

    /// A joint's share in a vertex.
    struct Influence {
        joint: u32,
        weight: f32,
    }

    /// What one morph target adds to one vertex.
    struct MorphOffset {
        position: Vec3,
        morph_target: u32,
        normal: Vec3,
        padding: u32,
    }

    /// A skinning matrix.
    struct Joint {
        row_x: Vec4,
        row_y: Vec4,
        row_z: Vec4,
    }

    /// A height map, which displaces a tessellated mesh. Number 0 is flat, for meshes that have none.
    struct HeightMap {
        first_height: u32,
        side: u32,
        /// The texels in one unit of length.
        density: f32,
        amplitude: f32,
        steepest: f32,
    }

    /// A patch, or a part of one, on its way to the tessellator.
    struct QueuedPatch {
        /// The corners, as vertices of its geometry buffer.
        a: u32,
        b: u32,
        c: u32,
        /// A byte each for the whole patch's three edge factors, and the part number.
        factors: u32,
        /// A byte each for this part's three outer levels.
        levels: u32,
    }

    /// A meshlet: a run of a mesh's triangles, with bounds of its own.
    struct Cluster {
        center: Vec3,
        first_index: u32,
        half_extent: Vec3,
        triangles: u32,
        /// The normal cone, for back-face culling, in four signed bytes as in `zlab_scenes::Cluster`.
        cone: u32,
        min_altitude: f32,
        padding: UVec2,
    }

    /// Neighbouring objects, and their bounds in the world.
    struct Group {
        low: Vec3,
        first_member: u32,
        high: Vec3,
        members: u32,
        padding: Vec2,
        /// Whether its members move, so that its bounds say nothing.
        moves: u32,
        triangles: u32,
    }

    /// An object of a group, with its bounds in the world and all else that selecting it takes.
    struct Member {
        low: Vec3,
        object: u32,
        high: Vec3,
        /// The first piece of its mesh.
        mesh: u32,
        /// Its finest level of detail, which the coarser ones follow.
        prototype: u32,
        /// The most that its transform stretches an axis.
        scale: f32,
        first_history: u32,
        first_scene_triangle: u32,
    }

    /// One level of detail of one mesh, in one material: all that the instances of a draw share.
    struct Prototype {
        mesh: u32,
        batch: u32,
        flags: u32,
        /// How far it strays from the original, in the mesh's own units.
        error: f32,
        coarser_levels: u32,
        /// The draw slots of its batch.
        first_slot: u32,
        slots: u32,
    }

    /// An object that was selected for this frame, or a section of one that is too large for a round.
    /// Candidates are listed in draw order.
    struct Candidate {
        object: u32,
        mesh: u32,
        batch: u32,
        flags: u32,
        /// The section, in the order in which the mesh's clusters are drawn.
        first_cluster: u32,
        clusters: u32,
        /// Where its draws go if they are not compacted.
        first_slot: u32,
        /// Where the object's clusters are in the scene's history of clusters.
        first_history: u32,
        /// Where its triangles are among all the scene's, instances counted.
        first_scene_triangle: u32,
    }

    /// A run of candidates that one call can draw.
    struct DrawBatch {
        first_candidate: u32,
        end_candidate: u32,
        first_slot: u32,
        /// The first candidate whose indices share a buffer with this batch's.
        first_in_round: u32,
        /// The clusters of its candidates, where the device selects them.
        clusters: u32,
    }

    /// One cluster of one candidate.
    struct PlacedCluster {
        candidate: u32,
        /// The cluster's number within its mesh.
        cluster: u32,
        was_drawn_early: u32,
    }

    /// A range of items that only the device knows, after a `VkDispatchIndirectCommand` that covers it.
    struct DispatchSize {
        groups_x: u32,
        groups_y: u32,
        groups_z: u32,
        first: u32,
        count: u32,
        /// The candidates that the items come from.
        candidates: u32,
    }

    /// This is a `VkDrawIndexedIndirectCommand`. The first instance is the object.
    struct Draw {
        index_count: u32,
        instance_count: u32,
        first_index: u32,
        vertex_offset: i32,
        first_instance: u32,
    }

    /// As many of a batch's triangles as the compute rasteriser's queues hold.
    struct Chunk {
        first_slot: u32,
        end_slot: u32,
        /// The batch's triangles that earlier chunks take.
        skipped: u32,
        max_triangles: u32,
    }

    /// A corner of what clipping leaves of a triangle.
    struct Corner {
        /// The position is on the sub-pixel grid, with pixel centres at multiples of 256.
        x: i32,
        y: i32,
        depth: f32,
        inverse_w: f32,
        /// Six half floats, and then the bits of alpha, which the alpha test needs whole.
        normal_and_color: UVec4,
        /// The first set of texture coordinates, and then the second.
        uvs: Vec4,
    }

    /// The box of an occlusion query: `center` ± each axis, with the axes pointing to the side of the eye.
    struct QueryBox {
        center: Vec3,
        /// The query of the group that the box belongs to.
        group: u32,
        axis_x: Vec4,
        axis_y: Vec4,
        axis_z: Vec4,
    }

    /// The queries that decide one candidate: it is visible unless either found nothing.
    struct QueryPair {
        group: u32,
        member: u32,
    }

    /// What the device counted while it culled one frame.
    struct DeviceCounters {
        objects_kept: u32,
        triangles_in_kept_objects: u32,
        objects_late: u32,
        objects_after_clusters: u32,
        triangles_after_clusters: u32,
        objects_after_triangles: u32,
        /// The runs of the vertex shader in the compute rasteriser's colour passes.
        vertices_shaded: u32,
        /// The draws that the device walks, where it reads their number from a buffer.
        draw_slots: u32,
        /// What the device selected from, before and after it chose levels of detail.
        objects_in_frustum: u32,
        triangles_in_frustum: u32,
        triangles_in_detail: u32,
        /// The triangles of the clusters that face away or are out of view.
        triangles_turned_away: u32,
        padding: Vec3,
        /// Whether a batch had too many clusters for its slots, so that its objects were drawn whole.
        has_overflowed: u32,
        /// The patches in each bucket. Without tessellation the filter has only the first.
        bucket_patches: UVec4,
        bucket_triangles: UVec4,
    }

    /// The triangles that one filter removes. They are counted only in a frame that counts fragments.
    struct FilterCounts {
        alone: u32,
        in_sequence: u32,
    }
}
