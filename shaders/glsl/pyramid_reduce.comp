#version 460
#extension GL_EXT_samplerless_texture_functions : require
// One further level of the pyramid, for a CPU device.
#include "compute.glsl"
#include "pyramid_build.glsl"

layout(push_constant) uniform Push { uint level; };

void main() {
    uvec2 size = level_size(level);
    uvec2 texel = uvec2(invocation() % size.x, invocation() / size.x);
    if (texel.y < size.y) reduce(level, texel);
}
