// The colour target at a point of the picture, filtered bilinearly in linear light.
#include "encoding.glsl"

uniform texture2D drawn;

vec3 drawn_texel(vec2 place) {
    return decoded(texelFetch(drawn, clamp(ivec2(place), ivec2(0), textureSize(drawn, 0) - 1), 0).rgb);
}

vec3 resolved(vec2 ndc) {
    // Rounded, so that at equal sizes no neighbour has a share.
    vec2 place = round(((ndc * 0.5 + 0.5) * textureSize(drawn, 0) - 0.5) * 64.0) / 64.0;
    vec2 low = floor(place), t = place - low;
    vec3 upper = mix(drawn_texel(low), drawn_texel(low + vec2(1, 0)), t.x);
    vec3 lower = mix(drawn_texel(low + vec2(0, 1)), drawn_texel(low + 1.0), t.x);
    return mix(upper, lower, t.y);
}
