// From a triangle's three edges to its fragments: depth, and what `material.glsl` reads in place of varyings.
#include "corners.glsl"
#include "coverage.glsl"
#include "varyings.glsl"

// One triangle of a polygon, over one block.
struct FanTriangle {
    // The columns take a pixel of the block, as (1, x, y), to each corner's share.
    mat3 shares;
    vec3 depths;
};

FanTriangle fan_triangle(Edge a, Edge b, Edge c, float area, vec3 depths) {
    precise mat3 shares = mat3(a.value, b.value, c.value, a.step.x, b.step.x, c.step.x, a.step.y, b.step.y, c.step.y) * (GRID / area);
    return FanTriangle(shares, depths);
}

vec3 at_pixel(mat3 plane, ivec2 pixel) {
    precise vec3 value = plane[0] + plane[1] * float(pixel.x) + plane[2] * float(pixel.y);
    return value;
}

// A sum of shares has no cancellation, however far off the corners are. It is held to their range, which culling relies on.
float depth_at(FanTriangle fan, int bit) {
    precise vec3 terms = at_pixel(fan.shares, pixel_in_block(bit)) * fan.depths;
    precise float depth = terms.x + terms.y + terms.z;
    return min(depth, min(max(fan.depths.x, max(fan.depths.y, fan.depths.z)), 1.0));
}

#if NEEDS_COLOR
#define IN_COMPUTE
vec3 surface_normal;
vec4 surface_color;
vec2 surface_uv, surface_second_uv, inverse_w_steps;
mat2 uv_steps, second_uv_steps;

vec3 corrected(mat3 weights, ivec2 pixel) {
    precise vec3 over_w = at_pixel(weights, pixel);
    precise vec3 result = over_w / (over_w.x + over_w.y + over_w.z);
    return result;
}

// `weights` takes a pixel to the weights of the corners, over w. Returns 1 / w.
float interpolate(mat3 weights, Varyings a, Varyings b, Varyings c, ivec2 pixel) {
    Varyings here = weighted(a, b, c, corrected(weights, pixel));
    surface_normal = here.normal;
    surface_color = here.color;
    surface_uv = here.uvs.xy;
    surface_second_uv = here.uvs.zw;

    // Differences across the pixel's quad, as the hardware takes them, so that both choose the same mip level.
    ivec2 quad = pixel & ~1;
    vec3 base = corrected(weights, quad);
    precise vec3 right = corrected(weights, quad + ivec2(1, 0)) - base, below = corrected(weights, quad + ivec2(0, 1)) - base;
    vec4 across = weighted(a, b, c, right).uvs, down = weighted(a, b, c, below).uvs;
    uv_steps = mat2(across.xy, down.xy);
    second_uv_steps = mat2(across.zw, down.zw);
    inverse_w_steps = (vec3(1.0) * weights).yz;
    return dot(at_pixel(weights, pixel), vec3(1.0));
}
#endif
