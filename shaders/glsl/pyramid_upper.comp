#version 460
#extension GL_EXT_samplerless_texture_functions : require
// The rest of the pyramid for a GPU. It is small enough for one workgroup, so barriers can order its levels.
#include "pyramid_build.glsl"

layout(local_size_x = WIDE_GROUP_SIZE) in;
layout(push_constant) uniform Push { uint top_level; };

void main() {
    for (uint level = LOWER_PYRAMID_LEVELS; level <= top_level; level++) {
        uvec2 size = level_size(level);
        for (uint index = gl_LocalInvocationIndex; index < size.x * size.y; index += WIDE_GROUP_SIZE) {
            reduce(level, uvec2(index % size.x, index / size.x));
        }
        memoryBarrierBuffer();
        barrier();
    }
}
