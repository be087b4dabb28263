#version 460
// Takes bilinear samples of a texture that fits in the cache, to measure the texel fill rate.
#include "compute.glsl"

uniform sampler2D texels;
WRITE(vec4, target);

void main() {
    // Neighbouring invocations read neighbouring texels, as the fragments of a quad do.
    vec2 texel = 1.0 / vec2(textureSize(texels, 0));
    vec2 uv = (vec2(invocation() % 8, invocation() / 8 % 8) + 0.3) * texel;
    vec4 sum = vec4(0.0);
    for (uint i = 0; i < PEAK_SAMPLES; i++) sum += textureLod(texels, uv + float(i) * texel, 0.0);
    // No sum is negative, so nothing is stored.
    if (any(lessThan(sum, vec4(0.0)))) target[0] = sum;
}
