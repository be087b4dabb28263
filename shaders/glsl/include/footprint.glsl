// Where a box or a triangle can leave fragments.
#include "transform.glsl"

struct Footprint {
    // The pixels whose centres it may cover, inclusive. They can lie off screen, and there may be none.
    vec2 first, last;
    float nearest;
    // False if it reaches the near plane, past which nothing projects. The rest then means nothing.
    bool bounded;
};

vec2 to_pixels(vec2 ndc) {
    return (ndc * 0.5 + 0.5) * vec2(view.size);
}

Footprint footprint_between(vec3 low, vec3 high, bool bounded) {
    vec2 first = ceil(to_pixels(low.xy) - 0.5 - view.snap);
    vec2 last = floor(to_pixels(high.xy) - 0.5 + view.snap);
    return Footprint(first, last, high.z, bounded);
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

Footprint footprint_of(ClipBox box) {
    vec3 low = vec3(1e30), high = vec3(-1e30);
    bool bounded = true;
    for (uint i = 0; i < 8; i++) {
        vec4 corner = box.center + box.axes * (vec3(i & 1, i >> 1 & 1, i >> 2) * 2.0 - 1.0);
        bounded = bounded && corner.z < corner.w;
        vec3 ndc = corner.xyz / corner.w;
        low = min(low, ndc);
        high = max(high, ndc);
    }
    return footprint_between(low, high, bounded);
}
