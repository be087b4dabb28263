#version 460
// One invocation per triangle of the queued clusters. Survivors are noted as bits, whose prefix sum is
// each one's place in the output: see write_indices.comp.
#if BALLOT
#extension GL_KHR_shader_subgroup_ballot : require
#endif
#include "ballot.glsl"
#include "occlusion.glsl"
#include "offsets.glsl"
#include "page.glsl"
#include "phase.glsl"
#include "triangle_tests.glsl"

layout(push_constant) uniform Push { uint page; };
READ(Work, work);
READ(PlacedCluster, queue);
READ(Candidate, candidates);
READ(Object, objects);
READ(Mesh, meshes);
READ(Cluster, clusters);
READ(uint, earlier_bits);
WRITE(uint, triangle_history);
WRITE(uint, survivors);
WRITE(uint, counts);

uint failed_filters(uvec3 corners, Object object, uint flags) {
    Triangle triangle = Triangle(
        to_clip(to_relative(object, position_of(corners.x))),
        to_clip(to_relative(object, position_of(corners.y))),
        to_clip(to_relative(object, position_of(corners.z))));
    Footprint footprint = footprint_of(triangle);

    bool unseen_side = (flags & FLAG_DOUBLE_SIDED) == 0 && faces_away(triangle, footprint, (flags & FLAG_MIRRORED) != 0);
    uint failed = uint(unseen_side || has_no_area(triangle)) << FILTER_ORIENTATION;
    failed |= uint(is_small(footprint)) << FILTER_SMALL;
    failed |= uint(is_outside_frustum(triangle)) << FILTER_FRUSTUM;
#if REVISITS && (FILTERS >> FILTER_DEPTH & 1)
    failed |= uint(is_hidden(footprint)) << FILTER_DEPTH;
#endif
    return failed & FILTERS;
}

void main() {
    // A cluster is a whole number of workgroups, so a workgroup leaves or stays as one.
    uint first = workgroup() * GROUP_SIZE;
    if (first / 32 >= work[0].count) return;
    PlacedCluster placed = queue[first / CLUSTER_SIZE];
    Candidate candidate = candidates[placed.candidate];
    Mesh mesh = meshes[candidate.mesh];
    Cluster cluster = clusters[mesh.first_cluster + placed.cluster];
    if (mesh.page != page || first % CLUSTER_SIZE >= cluster.triangles) return;

    uint word = invocation() / 32, number = invocation() % CLUSTER_SIZE;
    bool exists = number < cluster.triangles;
    uvec3 corners = triangle_at(cluster.first_index + 3 * min(number, cluster.triangles - 1)) + mesh.vertex_offset;
    uint failed = failed_filters(corners, objects[candidate.object], candidate.flags);

    bool drawn = exists && failed == 0, early = false;
#if TRACKED
    bool earlier = (earlier_bits[word] >> number % 32 & 1) != 0;
    early = REVISITS && earlier;
    drawn = drawn && (REVISITS ? !earlier : earlier);
    uint remembered = gather(REVISITS ? (failed >> FILTER_DEPTH & 1) == 0 : drawn);
    uint history = (candidate.first_history + placed.cluster) * CLUSTER_WORDS + number / 32;
    if (remembered != 0) atomicOr(triangle_history[history], remembered);
#endif

    uint bits = gather(drawn);
    if (bits != 0) {
        atomicOr(survivors[word], bits);
        atomicAdd(counts[word], bitCount(bits));
    }
    if (exists && !early) count_removed(failed, 1);
}
