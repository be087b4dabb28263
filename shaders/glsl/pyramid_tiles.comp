#version 460
#extension GL_EXT_samplerless_texture_functions : require
// One invocation loops over one tile. A shared-memory tree needs barriers, which cost a CPU device dearly.
#include "checkerboard.glsl"
#include "compute.glsl"
#include "pyramid.glsl"

uniform texture2D depth;
READ(float, occluder_depths);
WRITE(uint, pyramid);

uint code_at(uvec2 wanted, inout uint nearest) {
    ivec2 pixel = ivec2(min(wanted, view.size - 1));
    // abs() makes -0 into +0, whose bits order correctly.
    float z = abs(texelFetch(depth, pixel, 0).x);
    nearest = max(nearest, code_rounded_nearer(z));
    // Nothing can show in a gap.
    return code_rounded_farther(is_gap(pixel) ? 1.0 : z);
}

void main() {
    uvec2 size = level_size(0);
    uvec2 tile = uvec2(invocation() % size.x, invocation() / size.x);
    if (tile.y >= size.y) return;

#if FROM_CPU
    uint nearest = code_rounded_nearer(1.0), farthest = code_rounded_farther(abs(occluder_depths[invocation()]));
#else
    uint nearest = 0, farthest = 0xffff;
    for (uint y = 0; y < TILE_SIZE; y++) {
        for (uint x = 0; x < TILE_SIZE; x += 2) {
            uvec2 pixel = tile * TILE_SIZE + uvec2(x, y);
            uint left = code_at(pixel, nearest), right = code_at(pixel + uvec2(1, 0), nearest);
            farthest = min(farthest, min(left, right));
#if KEEPS_PIXELS
            pyramid[pixel_word_index(pixel)] = right << 16 | left;
#endif
        }
    }
#endif
    pyramid[word_index(0, tile)] = tile_word(nearest, farthest);
}
