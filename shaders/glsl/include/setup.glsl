// Clipping, snapping and culling: from a triangle in clip space to a polygon on the sub-pixel grid.
#include "bins.glsl"
#include "corners.glsl"
#include "screen_bounds.glsl"

// The guard band spans this many pixels, within which `coverage.glsl` has room in 32 bits.
const float GUARD_PIXELS = 16384.0;

// A point of the triangle, with its weights.
struct Point {
    vec4 clip;
    vec3 weights;
};

// Positive inside the near plane, and then each side of the guard band.
float inside(vec4 clip, int plane) {
    vec2 guard = max(0.97 * GUARD_PIXELS / vec2(view.size), 1.0) * clip.w;
    precise vec2 sides = guard + ((plane & 1) == 0 ? clip.xy : -clip.xy);
    precise float distance = plane == 0 ? clip.w - clip.z : plane < 3 ? sides.x : sides.y;
    return distance;
}

// A bit for each of those planes that the point is outside.
uint planes_to_clip(vec4 clip) {
    uint planes = 0;
    for (int plane = 0; plane < 5; plane++) planes |= uint(inside(clip, plane) < 0.0) << plane;
    return planes;
}

// From the inside out, so that two triangles cut their shared edge at the same point.
Point crossing(Point inner, Point outer, int plane) {
    precise float share = inside(inner.clip, plane) / (inside(inner.clip, plane) - inside(outer.clip, plane));
    precise vec4 clip = inner.clip + (outer.clip - inner.clip) * share;
    precise vec3 weights = inner.weights + (outer.weights - inner.weights) * share;
    // Rounding must not leave it behind the eye, where it would project to the far side.
    if (plane == 0) clip.w = clip.z = view.is_perspective != 0 ? inner.clip.z : 1.0;
    return Point(clip, weights);
}

// Sutherland and Hodgman's, in place, since a second array spills registers. Returns how many points are left.
int clip_polygon(inout Point points[MAX_CORNERS], uint planes) {
    int count = 3;
    for (; planes != 0; planes &= planes - 1) {
        int end = 0, plane = findLSB(planes);
        // The first point comes round again after the last. There is room, since each plane adds at most one.
        points[count] = points[0];
        Point from = points[0];
        for (int i = 0; i < count; i++) {
            Point to = points[i + 1];
            bool is_from_inside = inside(from.clip, plane) >= 0.0, crosses = is_from_inside != (inside(to.clip, plane) >= 0.0);
            // A convex polygon gains at most one point, so writing never overtakes reading.
            if (is_from_inside && end <= i + 1) points[end++] = from;
            if (crosses && end <= i + 1) points[end++] = crossing(is_from_inside ? from : to, is_from_inside ? to : from, plane);
            from = to;
        }
        count = end;
    }
    return count;
}

Corner snapped(vec4 clip, Varyings varyings) {
    precise vec3 ndc = clip.xyz / clip.w;
    vec2 half_size = vec2(view.size) * (GRID / 2);
    precise vec2 place = clamp(ndc.xy * half_size, -GUARD_PIXELS * (GRID / 2), GUARD_PIXELS * (GRID / 2)) + half_size;
    ivec2 on_grid = ivec2(roundEven(place)) - GRID / 2;
    precise float inverse_w = 1.0 / clip.w;
    return Corner(on_grid.x, on_grid.y, ndc.z, inverse_w, packed_normal_and_color(varyings), varyings.uvs);
}

// Of the pixel centres within these bounds on the grid.
uvec2 box_of(ivec2 low, ivec2 high) {
    ivec2 first = max(low + GRID - 1 >> 8, 0), last = min(high >> 8, ivec2(view.size) - 1);
    return any(greaterThan(first, last)) ? NO_BOX : uvec2(first / BLOCK_SIZE | last / BLOCK_SIZE << 16);
}
