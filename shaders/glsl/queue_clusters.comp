#version 460
// Lists the surviving clusters for the triangle filter, and clears the bits that it will set.
#include "compute.glsl"
#include "offsets.glsl"

READ(DispatchSize, dispatch_sizes);
READ(Candidate, candidates);
READ(PlacedCluster, placed);
WRITE(PlacedCluster, queue);
WRITE(uint, survivors);
// A bit per triangle. Between frames: not hidden. Between the phases of a frame: drawn early.
WRITE(uint, triangle_history);
WRITE(uint, earlier_bits);

void main() {
    uint item = invocation();
    if (item >= dispatch_sizes[0].count || cluster_offsets[item + 1] == cluster_offsets[item]) return;
    PlacedCluster cluster = placed[item];
    queue[cluster_offsets[item]] = cluster;

    for (uint i = 0; i < CLUSTER_WORDS; i++) {
        uint word = cluster_offsets[item] * CLUSTER_WORDS + i;
        for (uint bucket = 0; bucket < BUCKETS; bucket++) survivors[word * BUCKETS + bucket] = 0;
#if HAS_HISTORY
        uint history = (candidates[cluster.candidate].first_history + cluster.cluster) * CLUSTER_WORDS + i;
        earlier_bits[word] = cluster.was_drawn_early != 0 ? triangle_history[history] : 0;
        triangle_history[history] = 0;
#endif
    }
}
