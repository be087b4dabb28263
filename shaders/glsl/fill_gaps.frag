#version 460
#extension GL_EXT_samplerless_texture_functions : require
#include "resolve.glsl"

layout(location = 0) in vec2 ndc;
layout(location = 0) out vec4 result;

void main() {
    result = vec4(drawn_texel((ndc * 0.5 + 0.5) * view.size), 1.0);
}
