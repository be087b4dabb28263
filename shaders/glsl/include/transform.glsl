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

// It turns normals under any scale or shear, but flips them under a mirror.
mat3 cofactors(Object object) {
    mat3 m = linear_part(object);
    precise mat3 result;
    for (int i = 0; i < 3; i++) result[i] = m[(i + 1) % 3].yzx * m[(i + 2) % 3].zxy - m[(i + 1) % 3].zxy * m[(i + 2) % 3].yzx;
    return result;
}

vec3 to_world_normal(Object object, vec3 normal) {
    mat3 turn = cofactors(object);
    return normalize(turn * normal) * (dot(linear_part(object)[0], turn[0]) < 0.0 ? -1.0 : 1.0);
}
