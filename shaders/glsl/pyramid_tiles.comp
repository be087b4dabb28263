#version 460
#extension GL_EXT_samplerless_texture_functions : require
// The pyramid's base for a CPU device, which pays dearly for barriers: one invocation loops over one tile.
#include "compute.glsl"
#include "pyramid_build.glsl"

void main() {
    uvec2 size = level_size(0);
    uvec2 tile = uvec2(invocation() % size.x, invocation() / size.x);
    if (tile.y >= size.y) return;
#if FROM_CPU
    pyramid[word_index(0, tile)] = occluder_word(tile);
#else
    pyramid[word_index(0, tile)] = square_word(tile * TILE_SIZE, TILE_SIZE);
#endif
}
