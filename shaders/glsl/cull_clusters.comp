#version 460
// One invocation for each cluster of the candidates that go on, so work follows the survivors.
#include "compute.glsl"
#include "cone.glsl"
#include "occlusion.glsl"
#include "phase.glsl"
#include "visibility.glsl"

READ(DispatchSize, dispatch_sizes);
READ(Candidate, candidates);
READ(uint, candidate_offsets);
READ(Object, objects);
READ(Mesh, meshes);
READ(Cluster, clusters);
READ(uint, sorted_clusters);
// Stamped with the frame: false once found visible in it, true once drawn early in it.
WRITE(uint, cluster_history);
WRITE(PlacedCluster, placed);
WRITE(uint, counts);

// The last candidate whose offset is at most `item`.
uint candidate_of(uint item) {
    uint low = 0;
    for (uint span = dispatch_sizes[0].candidates; span > 1; span -= span / 2) {
        if (candidate_offsets[low + span / 2] <= item) low += span / 2;
    }
    return low;
}

// The cluster that is drawn in this place. DIRECTION is 1 to draw near ones first, 2 for far ones.
uint cluster_at(uint place, Candidate candidate, Mesh mesh) {
    bool is_one_run = MERGES == 1 && mesh.clusters <= CLUSTER_RUN;
    if (DIRECTION == 0 || is_one_run || (candidate.flags & FLAG_BLENDED) != 0) return place;
    vec3 ahead = view.forward * linear_part(objects[candidate.object]) * (DIRECTION == 1 ? 1.0 : -1.0);
    vec3 size = abs(ahead);
    // The nearest of the 26 directions, numbered in base 3. Opposite ones add up to 26.
    vec3 digits = sign(ahead) * step(tan(radians(22.5)) * max(size.x, max(size.y, size.z)), size) + 1.0;
    uint direction = uint(dot(digits, vec3(1, 3, 9)));
    if (direction >= SORTED_DIRECTIONS) {
        direction = min(2 * SORTED_DIRECTIONS - direction, SORTED_DIRECTIONS - 1);
        place = mesh.clusters - 1 - place;
    }
    return sorted_clusters[mesh.first_cluster * SORTED_DIRECTIONS + direction * mesh.clusters + place];
}

uint failed_filters(Cluster cluster, Object object, uint flags) {
    uint failed = 0;
#if FILTERS
    ClipBox box = clip_box(object, cluster.center, cluster.half_extent);
    bool is_outside;
    ScreenBounds bounds = screen_bounds_of(box, is_outside);
    failed |= uint(is_outside) << FILTER_CLUSTER_FRUSTUM;
    // What the early phase draws has passed the cone test a frame ago, and nearly always would again.
#if FILTERS >> FILTER_CLUSTER_CONE & 1 && !DRAWS_LAST_VISIBLE
    vec4 bytes = unpackSnorm4x8(cluster.cone);
    Cone cone = Cone(normalize(bytes.xyz), bytes.w, cluster.min_altitude);
    failed |= uint(is_back_facing(cone, box, cluster.half_extent, bounds, object, flags)) << FILTER_CLUSTER_CONE;
#endif
#if HAS_PYRAMID
    failed |= uint(is_occluded_by_pixels(bounds)) << FILTER_CLUSTER_DEPTH;
#endif
#endif
    return failed;
}

void main() {
    uint item = invocation();
    if (item >= dispatch_sizes[0].count) return;
    uint index = candidate_of(item);
    Candidate candidate = candidates[index];
    Mesh mesh = meshes[candidate.mesh];
    uint number = cluster_at(candidate.first_cluster + item - candidate_offsets[index], candidate, mesh);
#if DRAWS_LAST_VISIBLE
    // Most were hidden, and need no other test.
    if (cluster_history[candidate.first_history + number] != stamp(view.frame - 1, false)) {
        placed[item] = PlacedCluster(index, number, 0);
        counts[item] = 0;
        return;
    }
#endif
    Cluster cluster = clusters[mesh.first_cluster + number];
    uint failed = failed_filters(cluster, objects[candidate.object], candidate.flags);
    bool passes = failed == 0, early = false;
#if DRAWS_LAST_VISIBLE
    if (passes) cluster_history[candidate.first_history + number] = stamp(view.frame, true);
    early = passes;
#elif RETESTS_EARLY
    uint history = candidate.first_history + number;
    early = cluster_history[history] == stamp(view.frame, true);
    // What is only out of view may turn into it, and would then leave a hole for the test to see through.
    if ((failed & ~(1 << FILTER_CLUSTER_FRUSTUM)) == 0) cluster_history[history] = stamp(view.frame, false);
#endif

    bool kept = passes || early;
    placed[item] = PlacedCluster(index, number, uint(early));
    // The triangle filter revisits an early cluster; a draw must not.
    counts[item] = uint(FEEDS_TRIANGLES == 1 || !RETESTS_EARLY ? kept : passes && !early);

    if (!kept) count_removed(failed, first_scene_triangle(candidate, mesh, cluster), cluster.triangles);
    if (!kept && !DRAWS_LAST_VISIBLE && findLSB(failed) != FILTER_CLUSTER_DEPTH) atomicAdd(counters[0].triangles_turned_away, cluster.triangles);
    if (kept && !DRAWS_LAST_VISIBLE) {
        atomicAdd(counters[0].triangles_after_clusters, cluster.triangles);
        if (is_first_to_count(candidate.object, AFTER_CLUSTERS)) atomicAdd(counters[0].objects_after_clusters, 1);
    }
}
