// The colour target at a point of the picture, filtered bilinearly in linear light.
#include "checkerboard.glsl"
#include "encoding.glsl"

uniform texture2D drawn;

vec3 fetched(ivec2 texel) {
    return decoded(texelFetch(drawn, clamp(texel, ivec2(0), textureSize(drawn, 0) - 1), 0).rgb);
}

#if CHECKERBOARD
// Between the drawn pixels on either side of a gap. The last component is how much those two differ.
vec4 across_gap(ivec2 texel, ivec2 axis) {
    int place = texel.x * axis.x + texel.y * axis.y, side = int(view.size.x) * axis.x + int(view.size.y) * axis.y;
    int back = place % CHECKERBOARD + 1, ahead = CHECKERBOARD + 1 - back;
    bool has_back = place >= back, has_ahead = place + ahead < side;
    vec3 a = fetched(texel + axis * (has_back ? -back : ahead)), b = fetched(texel + axis * (has_ahead ? ahead : -back));
    return vec4(mix(a, b, float(back) / (CHECKERBOARD + 1)), has_back && has_ahead ? distance(a, b) : 2.0);
}
#endif

vec3 drawn_texel(vec2 place) {
    ivec2 texel = clamp(ivec2(place), ivec2(0), textureSize(drawn, 0) - 1);
#if CHECKERBOARD
    if (is_gap(texel)) {
        // Mostly along the smoother direction, so that an edge is followed and not crossed.
        vec4 row = across_gap(texel, ivec2(1, 0)), column = across_gap(texel, ivec2(0, 1));
        return mix(row.rgb, column.rgb, (row.a + 0.01) / (row.a + column.a + 0.02));
    }
#endif
    return fetched(texel);
}

vec3 resolved(vec2 ndc) {
    // Rounded, so that at equal sizes no neighbour has a share.
    vec2 place = round(((ndc * 0.5 + 0.5) * textureSize(drawn, 0) - 0.5) * 64.0) / 64.0;
    vec2 low = floor(place), t = place - low;
    vec3 upper = mix(drawn_texel(low), drawn_texel(low + vec2(1, 0)), t.x);
    vec3 lower = mix(drawn_texel(low + vec2(0, 1)), drawn_texel(low + 1.0), t.x);
    return mix(upper, lower, t.y);
}
