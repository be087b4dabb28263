#version 460
#extension GL_EXT_samplerless_texture_functions : require
// Filters bilinearly, in linear light.
#include "encoding.glsl"

uniform texture2D drawn;

layout(location = 0) in vec2 ndc;
layout(location = 0) out vec4 result;

vec3 texel(vec2 place) {
    return decoded(texelFetch(drawn, clamp(ivec2(place), ivec2(0), textureSize(drawn, 0) - 1), 0).rgb);
}

void main() {
    // Rounded, so that at equal sizes no neighbour has a share.
    vec2 place = round(((ndc * 0.5 + 0.5) * textureSize(drawn, 0) - 0.5) * 64.0) / 64.0;
    vec2 low = floor(place), t = place - low;
    vec3 upper = mix(texel(low), texel(low + vec2(1, 0)), t.x);
    vec3 lower = mix(texel(low + vec2(0, 1)), texel(low + 1.0), t.x);
    result = vec4(mix(upper, lower, t.y), 1.0);
}
