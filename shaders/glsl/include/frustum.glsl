// The test of `Frustum::may_see`, for boxes in the world.
#include "common.glsl"

const uint OUTSIDE = 0, ACROSS = 1, INSIDE = 2;

uint side_of_plane(vec4 plane, vec3 low, vec3 high) {
    vec3 a = plane.xyz * (low - view.eye), b = plane.xyz * (high - view.eye);
    return uint(dot(min(a, b), vec3(1.0)) + plane.w >= 0.0) + uint(dot(max(a, b), vec3(1.0)) + plane.w >= 0.0);
}

// The planes are not put in an array, since lavapipe would then compile the shader anew for each view.
uint side_of_frustum(vec3 low, vec3 high) {
    mat4 rows = transpose(view.clip_from_relative);
    uint across = min(side_of_plane(rows[3] + rows[0], low, high), side_of_plane(rows[3] - rows[0], low, high));
    uint down = min(side_of_plane(rows[3] + rows[1], low, high), side_of_plane(rows[3] - rows[1], low, high));
    return min(min(across, down), side_of_plane(rows[3] - rows[2], low, high));
}
