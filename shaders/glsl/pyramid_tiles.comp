#version 460
#extension GL_EXT_samplerless_texture_functions : require
// One invocation loops over one tile. A shared-memory tree needs barriers, which cost a CPU device dearly.
#include "checker.glsl"
#include "compute.glsl"
#include "pyramid.glsl"

uniform texture2D depth;
READ(float, occluder_depths);
WRITE(uint, pyramid);

void main() {
    uvec2 size = level_size(0);
    uvec2 tile = uvec2(invocation() % size.x, invocation() / size.x);
    if (tile.y >= size.y) return;

#if FROM_CPU
    float nearest = 1.0, farthest = occluder_depths[invocation()];
#else
    float nearest = 0.0, farthest = 1.0;
    for (uint y = 0; y < TILE_SIZE; y++) {
        for (uint x = 0; x < TILE_SIZE; x++) {
            ivec2 pixel = ivec2(min(tile * TILE_SIZE + uvec2(x, y), view.size - 1));
            float z = texelFetch(depth, pixel, 0).x;
            nearest = max(nearest, z);
            // Nothing can show in a gap.
            farthest = min(farthest, is_gap(pixel) ? 1.0 : z);
        }
    }
#endif
    // abs() makes -0 into +0, whose bits order correctly.
    pyramid[word_index(0, tile)] = tile_word(code_rounded_nearer(abs(nearest)), code_rounded_farther(abs(farthest)));
}
