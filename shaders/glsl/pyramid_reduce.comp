#version 460
#include "compute.glsl"
#include "pyramid.glsl"

layout(push_constant) uniform Push { uint level; };
WRITE(uint, pyramid);

void main() {
    uvec2 size = level_size(level);
    uvec2 texel = uvec2(invocation() % size.x, invocation() / size.x);
    if (texel.y >= size.y) return;

    uint nearest = 0, farthest = 0xffff;
    for (uint i = 0; i < 4; i++) {
        uvec2 below = min(texel * 2 + uvec2(i & 1, i >> 1), level_size(level - 1) - 1);
        uint word = pyramid[word_index(level - 1, below)];
        nearest = max(nearest, nearest_of(word));
        farthest = min(farthest, farthest_of(word));
    }
    pyramid[word_index(level, texel)] = tile_word(nearest, farthest);
}
