#version 460
// Fits each cluster's box to its posed vertices.
#include "compute.glsl"
#include "geometry_buffer.glsl"

layout(push_constant) uniform Push { uint cluster_count; };
// Each cluster's number, and its mesh's first vertex.
READ(uvec2, refitted);
WRITE(Cluster, clusters);

// A few units in the last place, for the rounding of the centre and of the transforms that follow.
const float MARGIN = 1.0 / (1 << 20);

void main() {
    if (invocation() >= cluster_count) return;
    uint number = refitted[invocation()].x, first_vertex = refitted[invocation()].y;
    uint first = clusters[number].first_index, end = first + 3 * clusters[number].triangles;
    vec3 low = position_of(first_vertex + index_at(first)), high = low;
    for (uint place = first + 1; place < end; place++) {
        vec3 position = position_of(first_vertex + index_at(place));
        low = min(low, position);
        high = max(high, position);
    }
    vec3 size = max(abs(low), abs(high));
    clusters[number].center = (low + high) / 2.0;
    clusters[number].half_extent = (high - low) / 2.0 + max(size.x, max(size.y, size.z)) * MARGIN;
}
