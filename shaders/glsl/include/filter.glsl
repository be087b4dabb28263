// The frame of a filter on each triangle of the queued clusters.
//
// Survivors are noted as bits, in one of BUCKETS planes. A prefix sum of a plane's bits is each survivor's
// place in the output: see survivors.glsl. The includer says how to test a triangle.
#include "ballot.glsl"
#include "offsets.glsl"
#include "geometry_buffer.glsl"
#include "phase.glsl"

layout(push_constant) uniform Push { uint geometry_buffer; };
READ(DispatchSize, dispatch_sizes);
READ(PlacedCluster, queue);
READ(Candidate, candidates);
READ(Object, objects);
READ(Mesh, meshes);
READ(Cluster, clusters);
READ(uint, earlier_bits);
WRITE(uint, triangle_history);
WRITE(uint, survivors);

#define TESTS_DEPTH (HAS_PYRAMID && (FILTERS >> FILTER_DEPTH & 1) != 0)

struct FilterResult {
    // A bit for each filter that would remove it.
    uint failed;
    uint bucket;
};

FilterResult test_triangle(uvec3 vertices, Object object, Mesh mesh, uint flags);

// An invocation takes SPAN triangles: one, or a whole word of them where fetching what they share is the cost.
void main() {
    uint first = invocation() * SPAN, word = first / 32;
    // With a span of one, a cluster is a whole number of workgroups, so a workgroup leaves or stays as one.
    if (word >= dispatch_sizes[0].count) return;
    // Where the compiler can see that a workgroup shares its cluster, it keeps all that follows in scalar registers.
    PlacedCluster placed = queue[(SPAN == 1 ? workgroup() * GROUP_SIZE : first) / CLUSTER_SIZE];
    Candidate candidate = candidates[placed.candidate];
    Mesh mesh = meshes[candidate.mesh];
    Cluster cluster = clusters[mesh.first_cluster + placed.cluster];
    if (mesh.geometry_buffer != geometry_buffer) return;
    Object object = objects[candidate.object];
#if HAS_HISTORY
    uint earlier = earlier_bits[word];
#endif

    uint remembered = 0;
    uvec3 drawn = uvec3(0);
    first %= CLUSTER_SIZE;
    for (uint number = first; number < min(first + SPAN, cluster.triangles); number++) {
        uvec3 vertices = triangle_at(cluster.first_index + 3 * number) + mesh.vertex_offset;
        FilterResult result = test_triangle(vertices, object, mesh, candidate.flags);
        uint failed = result.failed & FILTERS, bit = 1u << number % 32, passes = failed == 0 ? bit : 0;
#if DRAWS_LAST_VISIBLE
        passes &= earlier;
        remembered |= passes;
#elif RETESTS_EARLY
        passes &= ~earlier;
        // Patches are not tested again in the early phase, so only those that pass every test go there.
        if ((BUCKETS > 1 ? failed : failed >> FILTER_DEPTH & 1) == 0) remembered |= bit;
        if ((earlier & bit) != 0) failed = 0;
#endif
        drawn |= uvec3(equal(uvec3(result.bucket), uvec3(0, 1, 2))) * passes;
        count_removed(failed, first_scene_triangle(candidate, mesh, cluster) + number, 1);
    }

#if HAS_HISTORY
    remembered = gather(remembered);
    uint history = (candidate.first_history + placed.cluster) * CLUSTER_WORDS + first / 32;
    if (remembered != 0) atomicOr(triangle_history[history], remembered);
#endif
    for (uint bucket = 0; bucket < BUCKETS; bucket++) {
        uint bits = gather(drawn[bucket]);
        if (bits != 0) atomicOr(survivors[word * BUCKETS + bucket], bits);
    }
}
