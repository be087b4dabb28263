// Whether every triangle of a cluster faces away.
//
// Let K take a mesh's vectors to clip (x, y, w), and let t be the cluster's centre there. The homogeneous
// determinant of a triangle at offset p, with normal n and area A, is 2A n·D(p), where
//     D(p) = det(K) p + adj(K) t.
// So the test is made in the mesh's own space, where the cone was built, and holds under any transform and
// projection. The least n·D over the cone is concave in p, so over the box it is least at a corner.
#include "footprint.glsl"

bool faces_away(Cluster cluster, ClipBox box, Footprint footprint, Object object, bool mirrored) {
    vec4 cone = unpackSnorm4x8(cluster.cone);
    if (cone.w == 1.0 || !footprint.bounded) return false;
    vec3 axis = normalize(cone.xyz);
    float sine = cone.w, cosine = sqrt(1.0 - sine * sine);

    mat3x4 to_clip = mat3x4(view.clip_from_relative) * linear_part(object);
    mat3 k = mat3(to_clip[0].xyw, to_clip[1].xyw, to_clip[2].xyw);
    mat3 cofactor = mat3(cross(k[1], k[2]), cross(k[2], k[0]), cross(k[0], k[1])) * (mirrored ? -1.0 : 1.0);
    vec3 at_center = box.center.xyw * cofactor, to_corner = dot(k[0], cofactor[0]) * cluster.half_extent;
    float least = 1e30;
    for (uint i = 0; i < 8; i++) {
        vec3 d = at_center + to_corner * corner_signs(i);
        least = min(least, dot(d, axis) * cosine - length(cross(d, axis)) * sine);
    }

    // Snapping must not turn any triangle over. Both sides grow with its longest edge, so the worst case is
    // the shortest that edge can be: the least altitude.
    float reach = abs(box.axes[0].w) + abs(box.axes[1].w) + abs(box.axes[2].w);
    float nearest = box.center.w - reach, farthest = box.center.w + reach;
    vec2 half_size = vec2(view.size) / 2.0;
    vec2 off_center = max(abs(footprint.first - half_size), abs(footprint.last - half_size)) + 2.0;
    mat3 rows = transpose(k);
    vec2 pixels_per_unit = (vec2(length(rows[0]), length(rows[1])) * half_size + length(rows[2]) * off_center) / nearest;
    float twice_area = half_size.x * half_size.y * least / (farthest * farthest * farthest) * cluster.thinnest * cluster.thinnest;
    return twice_area > snapped_area_error(pixels_per_unit * cluster.thinnest);
}
