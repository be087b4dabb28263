#version 460
// Sizes each turn's geometry, binning and listing of tiles for the triangles that culling left in it.
#include "blocks.glsl"
#include "compute.glsl"

layout(push_constant) uniform Push { uint turn_count; };
READ(Turn, turns);
READ(uint, triangle_offsets);
WRITE(Work, work);

void main() {
    if (invocation() >= turn_count) return;
    Turn turn = turns[invocation()];
    uint end = triangle_offsets[turn.end_slot], first = min(triangle_offsets[turn.first_slot] + turn.skipped, end);
    uint count = min(end - first, turn.most);
    uvec3 invocations = uvec3(count, (count + 31) / 32, count == 0 ? 0 : tile_counts().x * tile_counts().y);
    for (int stage = 0; stage < 3; stage++) {
        work[3 * invocation() + stage] = Work((invocations[stage] + GROUP_SIZE - 1) / GROUP_SIZE, 1, 1, first, count);
    }
}
