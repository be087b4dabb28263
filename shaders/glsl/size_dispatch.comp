#version 460
// Sizes an indirect dispatch for what is left of each range of candidates.
#include "compute.glsl"
#include "offsets.glsl"

layout(push_constant) uniform Push { uint range_count; uint items_per_survivor; uint invocations_per_item; };
READ(uvec2, ranges);
READ(DispatchSize, candidate_count);
WRITE(DispatchSize, dispatch_sizes);

void main() {
    if (invocation() >= range_count) return;
    uvec2 range = min(ranges[invocation()], candidate_count[0].count);
    uint candidates = range.y - range.x;
#if AFTER_CLUSTER_TEST
    range = uvec2(first_cluster(range.x), first_cluster(range.y)) * items_per_survivor;
#else
    range = uvec2(first_item(range.x), first_item(range.y)) * items_per_survivor;
#endif
    uint count = range.y - range.x;
    uint groups = (count * invocations_per_item + GROUP_SIZE - 1) / GROUP_SIZE;
    uint rows = (groups + MAX_GROUPS_IN_ROW - 1) / MAX_GROUPS_IN_ROW;
    dispatch_sizes[invocation()] = DispatchSize(min(groups, MAX_GROUPS_IN_ROW), rows, 1, range.x, count, candidates);
}
