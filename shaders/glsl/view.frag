#version 460
#extension GL_EXT_samplerless_texture_functions : require
// The views that are made from a finished frame. For those that count, `drawn` holds the counts.
#include "colors.glsl"
#include "pyramid.glsl"
#include "resolve.glsl"

layout(push_constant) uniform Push { float plane; uint level; };
uniform texture2D depth, reference;
READ(uint, pyramid);

layout(location = 0) in vec2 ndc;
layout(location = 0) out vec4 result;

float distance_at(float z) {
    return view.is_perspective != 0 ? plane / max(z, 1e-30) : plane * (1.0 - z);
}

float depth_of_code(uint code) {
    return code == 0 ? 0.0 : uintBitsToFloat((code << CODE_SHIFT) + CODE_BIAS);
}

// Each step is a third of the distance of the one before, down from four radii.
vec3 depth_color(float z) {
    return z == 0.0 ? vec3(0.0) : ramp(log2(4.0 * view.scene_radius / distance_at(z)) / log2(3.0));
}

vec3 count_color(float count) {
    return count == 0.0 ? vec3(0.0) : ramp(count <= 4.0 ? count - 1.0 : 3.0 + log2(count / 4.0));
}

vec3 view_color(ivec2 texel) {
#if VIEW == VIEW_DEPTH
    return depth_color(texelFetch(depth, texel, 0).x);
#elif VIEW == VIEW_DEPTH_COMPLEXITY
    return count_color(texelFetch(drawn, texel, 0).r);
#elif VIEW == VIEW_OVERDRAW
    return count_color(texelFetch(drawn, texel, 0).g + texelFetch(drawn, texel, 0).b);
#elif VIEW == VIEW_QUAD_OVERDRAW
    return count_color(texelFetch(drawn, texel, 0).a);
#elif VIEW == VIEW_DIFFERENCE
    vec3 truth = texelFetch(reference, ivec2(gl_FragCoord.xy), 0).rgb;
    // Square roots are near enough to sRGB for a scale of colours.
    vec3 steps = 255.0 * abs(sqrt(resolved(ndc)) - sqrt(truth));
    float greatest = max(steps.r, max(steps.g, steps.b));
    return greatest < 0.25 ? vec3(truth.g * 0.06) : ramp(log2(greatest) + 1.0);
#else
    uint word = pyramid[word_index(level, uvec2(texel) / TILE_SIZE >> level)];
    float nearest = depth_of_code(nearest_of(word) - 1), farthest = depth_of_code(farthest_of(word));
    if (VIEW == VIEW_PYRAMID || nearest == 0.0) return depth_color(farthest);
    return ramp(7.0 + log2(1.0 - distance_at(nearest) / distance_at(farthest) + 1e-6));
#endif
}

void main() {
    result = vec4(view_color(ivec2(min((ndc * 0.5 + 0.5) * view.size, view.size - 1))), 1.0);
}
