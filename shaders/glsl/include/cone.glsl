// Whether every triangle in a box faces away.
//
// Let K take a mesh's vectors to clip (x, y, w), and let t be the box's centre there. The homogeneous
// determinant of a triangle at offset p, with normal n and area A, is 2A n·D(p), where
//     D(p) = det(K) p + adj(K) t.
// So the test is made in the mesh's own space, where the cone was built, and holds under any transform and
// projection. The least n·D over the cone is concave in p, so over the box it is least at a corner.
#include "screen_bounds.glsl"

// Holds the triangles' normals. A sine of 1 is no cone.
struct Cone {
    vec3 axis;
    float sine;
    // The least altitude of any of the triangles.
    float min_altitude;
};

bool is_back_facing(Cone cone, ClipBox box, vec3 half_extent, ScreenBounds bounds, Object object, uint flags) {
    if (!(cone.sine < 1.0) || !bounds.bounded || (flags & FLAG_DOUBLE_SIDED) != 0) return false;
    float cosine = sqrt(1.0 - cone.sine * cone.sine);

    mat3x4 to_clip = mat3x4(view.clip_from_relative) * linear_part(object);
    mat3 k = mat3(to_clip[0].xyw, to_clip[1].xyw, to_clip[2].xyw);
    mat3 cofactor = mat3(cross(k[1], k[2]), cross(k[2], k[0]), cross(k[0], k[1])) * ((flags & FLAG_MIRRORED) != 0 ? -1.0 : 1.0);
    vec3 at_center = box.center.xyw * cofactor, to_corner = dot(k[0], cofactor[0]) * half_extent;
    float lowest = 1e30;
    for (uint i = 0; i < 8; i++) {
        vec3 d = at_center + to_corner * corner_signs(i);
        lowest = min(lowest, dot(d, cone.axis) * cosine - length(cross(d, cone.axis)) * cone.sine);
    }

    // Snapping must not turn any triangle over. Both sides grow with its longest edge, so the worst case is
    // the shortest that edge can be: the least altitude.
    float reach = abs(box.axes[0].w) + abs(box.axes[1].w) + abs(box.axes[2].w);
    float nearest = box.center.w - reach, farthest = box.center.w + reach;
    vec2 half_size = vec2(view.size) / 2.0;
    vec2 off_center = max(abs(bounds.first - half_size), abs(bounds.last - half_size)) + 2.0;
    mat3 rows = transpose(k);
    vec2 pixels_per_unit = (vec2(length(rows[0]), length(rows[1])) * half_size + length(rows[2]) * off_center) / nearest;
    float twice_area = half_size.x * half_size.y * lowest / (farthest * farthest * farthest) * cone.min_altitude * cone.min_altitude;
    return twice_area > snapped_area_error(pixels_per_unit * cone.min_altitude);
}
