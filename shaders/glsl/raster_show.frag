#version 460
// Lays the compute rasteriser's colours over the frame's target, or copies its counts there.
#include "blocks.glsl"
#include "encoding.glsl"

READ(uvec2, colors);

layout(location = 0) in vec2 ndc;
layout(location = 0) out vec4 result;

void main() {
    uvec2 words = colors[pixel_number(ivec2(gl_FragCoord.xy))];
#if COUNTS
    result = vec4(words.x, words.y & 0xffff, words.y >> 16, 0.0);
#else
    vec4 color = vec4(unpackHalf2x16(words.x), unpackHalf2x16(words.y));
    result = vec4(encoded(color.rgb / max(color.a, 1e-6)), color.a);
#endif
}
