#version 460
#extension GL_EXT_samplerless_texture_functions : require
// The pyramid's lowest three levels for a GPU. A workgroup takes 4×4 tiles, with an invocation for each quarter of
// one, and reduces them in shared memory.
#include "compute.glsl"
#include "pyramid_build.glsl"

layout(push_constant) uniform Push { uint top_level; };

// The workgroup's squares, in Morton order, so that any four in a row make one of the next size.
shared uint words[GROUP_SIZE];

uvec2 from_morton(uint index) {
    uvec2 bits = uvec2(index, index >> 1);
    return bits & 1 | bits >> 1 & 2 | bits >> 2 & 4;
}

void main() {
    uvec2 groups = level_size(LOWER_PYRAMID_LEVELS - 1);
    uvec2 group = uvec2(workgroup() % groups.x, workgroup() / groups.x);
    if (group.y >= groups.y) return;

    uint index = gl_LocalInvocationIndex;
    uvec2 quarter = group * 8 + from_morton(index);
    words[index] = EMPTY_WORD;
    if (all(lessThan(quarter / 2, level_size(0)))) {
#if FROM_CPU
        words[index] = occluder_word(quarter / 2);
#else
        words[index] = square_word(quarter * (TILE_SIZE / 2), TILE_SIZE / 2);
#endif
    }
    for (uint level = 0; level < LOWER_PYRAMID_LEVELS; level++) {
        barrier();
        uint stride = 1u << 2 * level;
        uvec2 texel = quarter >> level + 1;
        if (index % (4 * stride) == 0) {
            uint word = merged(merged(words[index], words[index + stride]), merged(words[index + 2 * stride], words[index + 3 * stride]));
            words[index] = word;
            if (level <= top_level && all(lessThan(texel, level_size(level)))) pyramid[word_index(level, texel)] = word;
        }
    }
}
