// Where a box or a triangle can leave fragments.
#include "transform.glsl"

struct ScreenBounds {
    // The pixels whose centres it may cover, inclusive. They can lie off screen, and there may be none.
    vec2 first, last;
    float nearest;
    // False if it reaches the near plane, past which nothing projects. The rest then means nothing.
    bool bounded;
};

vec2 to_pixels(vec2 ndc) {
    return (ndc * 0.5 + 0.5) * vec2(view.size);
}

ScreenBounds screen_bounds_between(vec3 low, vec3 high, bool bounded) {
    vec2 first = ceil(to_pixels(low.xy) - 0.5 - view.snap);
    vec2 last = floor(to_pixels(high.xy) - 0.5 + view.snap);
    return ScreenBounds(first, last, high.z, bounded);
}

bool covers_no_pixel(ScreenBounds bounds) {
    return bounds.bounded && any(greaterThan(max(bounds.first, 0.0), min(bounds.last, vec2(view.size - 1))));
}

// A bit for each plane of the frustum that the point is outside. There is no far plane.
uint outside(vec4 p) {
    return uint(p.x < -p.w) | uint(p.x > p.w) << 1 | uint(p.y < -p.w) << 2 | uint(p.y > p.w) << 3 | uint(p.z > p.w) << 4;
}

// The most that snapping can change twice the area of a triangle that spans `extent`, all in pixels.
float snapped_area_error(vec2 extent) {
    return 2.0 * view.snap * (extent.x + extent.y + 4.0 * view.snap);
}

struct ClipBox {
    vec4 center;
    mat3x4 axes;
};

ClipBox clip_box(Object object, vec3 center, vec3 half_extent) {
    mat3x4 axes = mat3x4(view.clip_from_relative) * linear_part(object);
    return ClipBox(
        to_clip(to_relative(object, center)),
        mat3x4(axes[0] * half_extent.x, axes[1] * half_extent.y, axes[2] * half_extent.z));
}

vec3 corner_signs(uint corner) {
    return vec3(corner & 1, corner >> 1 & 1, corner >> 2) * 2.0 - 1.0;
}

// One walk over the corners answers both questions, so that no corner has to stay in registers.
ScreenBounds screen_bounds_of(ClipBox box, out bool is_outside_frustum) {
    uint planes = ~0u;
    vec3 low = vec3(1e30), high = vec3(-1e30);
    bool bounded = true;
    for (uint i = 0; i < 8; i++) {
        vec4 corner = box.center + box.axes * corner_signs(i);
        planes &= outside(corner);
        bounded = bounded && corner.z < corner.w;
        vec3 ndc = corner.xyz / corner.w;
        low = min(low, ndc);
        high = max(high, ndc);
    }
    is_outside_frustum = planes != 0;
    return screen_bounds_between(low, high, bounded);
}

ScreenBounds screen_bounds_of(ClipBox box) {
    bool is_outside_frustum;
    return screen_bounds_of(box, is_outside_frustum);
}
