// This is one geometry buffer, as compute reads it.
#include "common.glsl"

READ(float, positions);
READ(float, smooth_normals);
READ(uint, indices);

uint index_at(uint place) {
#if SHORT_INDICES
    return indices[place / 2] >> 16 * (place & 1) & 0xffff;
#else
    return indices[place];
#endif
}

uvec3 triangle_at(uint first_index) {
    return uvec3(index_at(first_index), index_at(first_index + 1), index_at(first_index + 2));
}

vec3 position_of(uint vertex) {
    uint first = vertex * POSITION_STRIDE;
    return vec3(positions[first], positions[first + 1], positions[first + 2]);
}

vec3 smooth_normal_of(uint vertex) {
    return vec3(smooth_normals[3 * vertex], smooth_normals[3 * vertex + 1], smooth_normals[3 * vertex + 2]);
}
