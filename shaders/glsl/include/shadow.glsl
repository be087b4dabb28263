// How much of the sun reaches a fragment, by percentage-closer filtering.
#include "cascades.glsl"

uniform sampler2DArray shadow_maps;

// A surface that is steeper to the sun than this, in depth for each step aside, is compared as if it were not.
const float MAX_SLOPE = 64.0;

float sunlight_at(vec4 frag_coord) {
    vec3 point = point_at(frag_coord.xy, frag_coord.z);
    // This is the triangle's own normal, on the side that is seen. A smooth one would not lift the point clear of it.
    vec3 normal = cross(normalize(dFdy(point)), normalize(dFdx(point)));
    normal *= inversesqrt(max(dot(normal, normal), 1e-30));
    float cosine = dot(normal, view.to_sun);

    // Each texel is compared with the surface's own plane at that texel, which avoids acne with almost no bias, and so
    // with no floating. What is left to allow for is the rasteriser's snapping.
    uint cascade = cascade_at(point, 1.0);
    vec3 place = to_shadow_map(point, cascade);
    float texel_depth = of_cascade(cascades.texel, cascade) * of_cascade(cascades.depth_scale, cascade);
    vec2 slope = -vec2(dot(normal, cascades.right.xyz), dot(normal, cascades.down.xyz)) / max(cosine, 1.0 / MAX_SLOPE);
    float biased = place.z + texel_depth * (0.25 + (abs(slope.x) + abs(slope.y)) * 0.2) + 1e-6;

    // The filter is a tent three texels wide, within the 4×4 around the point.
    vec2 texels = place.xy * cascades.right.w, corner = round(texels);
    float lit = 0.0, total = 0.0;
    for (uint quad = 0; quad < 4; quad++) {
        vec2 middle = corner + vec2(quad & 1, quad >> 1) * 2.0 - 1.0;
        vec4 stored = textureGather(shadow_maps, vec3(middle / cascades.right.w, cascade));
        vec4 x = middle.x - texels.x + vec4(-0.5, 0.5, 0.5, -0.5), y = middle.y - texels.y + vec4(0.5, 0.5, -0.5, -0.5);
        vec4 weights = max(1.5 - abs(x), 0.0) * max(1.5 - abs(y), 0.0);
        // The plane counts only where it is nearer the sun. Where it falls away, a crease would rise through it.
        lit += dot(weights, step(stored, biased + texel_depth * max(slope.x * x + slope.y * y, 0.0)));
        total += dot(weights, vec4(1.0));
    }
    lit /= total;
    bool is_mapped = all(lessThan(abs(place - 0.5), vec3(0.5)));
    return cosine > 0.0 ? (is_mapped ? lit : 1.0) : 0.0;
}
