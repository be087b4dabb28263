// One page of geometry, as compute reads it.
#include "common.glsl"

READ(float, positions);
READ(float, bends);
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

vec3 bend_of(uint vertex) {
    return vec3(bends[3 * vertex], bends[3 * vertex + 1], bends[3 * vertex + 2]);
}
