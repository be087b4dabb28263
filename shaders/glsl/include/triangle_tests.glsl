// Tests on one triangle in clip space. Each is true only if the rasteriser would make nothing of it.
#include "screen_bounds.glsl"

struct Triangle {
    vec4 a, b, c;
};

Triangle clip_triangle(Object object, mat3 corners) {
    return Triangle(
        to_clip(to_relative(object, corners[0])),
        to_clip(to_relative(object, corners[1])),
        to_clip(to_relative(object, corners[2])));
}

bool is_outside_frustum(Triangle t) {
    return (outside(t.a) & outside(t.b) & outside(t.c)) != 0;
}

ScreenBounds screen_bounds_of(Triangle t) {
    vec3 a = t.a.xyz / t.a.w, b = t.b.xyz / t.b.w, c = t.c.xyz / t.c.w;
    bool bounded = t.a.z < t.a.w && t.b.z < t.b.w && t.c.z < t.c.w;
    return screen_bounds_between(min(a, min(b, c)), max(a, max(b, c)), bounded);
}

// Corners that are only in line can be snapped apart. Corners that coincide cannot.
bool has_no_area(Triangle t) {
    return t.a == t.b || t.b == t.c || t.c == t.a;
}

// By the homogeneous determinant (Olano and Greer, 1997), which needs no clipping. It is taken of the
// edges, which keeps a small triangle's from cancelling away.
bool is_back_facing(Triangle t, ScreenBounds bounds, bool mirrored) {
    float det = determinant(mat3(t.a.xyw, t.b.xyw - t.a.xyw, t.c.xyw - t.a.xyw)) * (mirrored ? -1.0 : 1.0);
    // Unbounded on screen, it has no area to measure; it only needs to be far from edge-on.
    if (!bounds.bounded) return det > length(t.a.xyw) * length(t.b.xyw) * length(t.c.xyw) / 256.0;

    vec2 a = to_pixels(t.a.xy / t.a.w), b = to_pixels(t.b.xy / t.b.w), c = to_pixels(t.c.xy / t.c.w);
    float twice_area = det / (t.a.w * t.b.w * t.c.w) * float(view.size.x) * float(view.size.y) / 4.0;
    return twice_area > snapped_area_error(max(a, max(b, c)) - min(a, min(b, c)));
}

bool fails_back_face_test(Triangle t, ScreenBounds bounds, uint flags) {
    return has_no_area(t) || ((flags & FLAG_DOUBLE_SIDED) == 0 && is_back_facing(t, bounds, (flags & FLAG_MIRRORED) != 0));
}

// Whether it slips between the pixel centres, on either axis.
bool is_small(ScreenBounds bounds) {
    return bounds.bounded && any(greaterThan(bounds.first, bounds.last));
}
