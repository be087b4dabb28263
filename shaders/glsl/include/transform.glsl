#include "common.glsl"

// Every pass places vertices through these two. `precise` forbids fusing or reordering the arithmetic,
// so depth is the same to the bit whichever pipeline draws a triangle.

vec3 to_relative(Object object, vec3 p) {
    mat3x4 rows = mat3x4(object.row_x, object.row_y, object.row_z);
    mat4x3 columns = transpose(rows);
    precise vec3 relative = columns[0] * p.x + columns[1] * p.y + columns[2] * p.z + (columns[3] - view.eye);
    return relative;
}

vec4 to_clip(vec3 relative) {
    mat4 m = view.clip_from_relative;
    precise vec4 clip = m[0] * relative.x + m[1] * relative.y + m[2] * relative.z + m[3];
    return clip;
}

mat3 linear_part(Object object) {
    return transpose(mat3(object.row_x.xyz, object.row_y.xyz, object.row_z.xyz));
}

// The cofactor matrix turns normals under any scale or shear, but flips them under a mirror.
vec3 to_world_normal(Object object, vec3 normal) {
    mat3 m = linear_part(object);
    mat3 cofactor = mat3(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1]));
    return normalize(cofactor * normal) * (dot(m[0], cofactor[0]) < 0.0 ? -1.0 : 1.0);
}
