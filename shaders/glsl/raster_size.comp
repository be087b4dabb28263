#version 460
// Sizes each chunk's geometry, binning and listing of tiles for the triangles that culling left in it.
#include "blocks.glsl"
#include "compute.glsl"

layout(push_constant) uniform Push { uint chunk_count; };
READ(Chunk, chunks);
READ(uint, triangle_offsets);
WRITE(DispatchSize, dispatch_sizes);

void main() {
    if (invocation() >= chunk_count) return;
    Chunk chunk = chunks[invocation()];
    uint end = triangle_offsets[chunk.end_slot], first = min(triangle_offsets[chunk.first_slot] + chunk.skipped, end);
    uint count = min(end - first, chunk.max_triangles);
    uvec3 invocations = uvec3(count, (count + 31) / 32, count == 0 ? 0 : tile_counts().x * tile_counts().y);
    for (int stage = 0; stage < 3; stage++) {
        dispatch_sizes[3 * invocation() + stage] = DispatchSize((invocations[stage] + GROUP_SIZE - 1) / GROUP_SIZE, 1, 1, first, count, 0);
    }
}
