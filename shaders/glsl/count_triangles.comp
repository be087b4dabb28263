#version 460
// Says of each candidate, or of each cluster if PER_CLUSTER, whether it has survivors in one bucket.
#include "compute.glsl"
#include "offsets.glsl"
#include "visibility.glsl"

layout(push_constant) uniform Push { uint bucket; };
READ(DispatchSize, dispatch_sizes);
READ(Candidate, candidates);
READ(PlacedCluster, placed);
WRITE(uint, counts);
WRITE(DeviceCounters, counters);

void main() {
    uint item = invocation();
    if (item >= dispatch_sizes[0].count) return;
#if PER_CLUSTER
    uint index = placed[item].candidate, triangles = first_triangle_of_item(item + 1) - first_triangle_of_item(item);
#else
    uint index = item, triangles = first_triangle(item + 1) - first_triangle(item);
#endif
    counts[item] = uint(triangles != 0);
    if (triangles != 0) {
        atomicAdd(counters[0].bucket_patches[bucket], triangles);
        if (is_first_to_count(candidates[index].object, AFTER_TRIANGLES)) atomicAdd(counters[0].objects_after_triangles, 1);
    }
}
