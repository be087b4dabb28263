// The test of `Frustum::may_see`, for boxes in the world.
#include "common.glsl"

const uint OUTSIDE = 0, ACROSS = 1, INSIDE = 2;

uint side_of_frustum(vec3 low, vec3 high) {
    mat4 rows = transpose(view.clip_from_relative);
    vec4 planes[] = { rows[3] + rows[0], rows[3] - rows[0], rows[3] + rows[1], rows[3] - rows[1], rows[3] - rows[2] };
    uint side = INSIDE;
    for (uint i = 0; i < planes.length(); i++) {
        vec3 a = planes[i].xyz * (low - view.eye), b = planes[i].xyz * (high - view.eye);
        if (dot(min(a, b), vec3(1.0)) + planes[i].w < 0.0) side = min(side, ACROSS);
        if (dot(max(a, b), vec3(1.0)) + planes[i].w < 0.0) side = OUTSIDE;
    }
    return side;
}
