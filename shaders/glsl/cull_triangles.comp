#version 460
#if BALLOT
#extension GL_KHR_shader_subgroup_ballot : require
#endif
#include "filter.glsl"
#include "occlusion.glsl"
#include "triangle_tests.glsl"

FilterResult test_triangle(uvec3 vertices, Object object, Mesh mesh, uint flags) {
    Triangle triangle = clip_triangle(object, mat3(position_of(vertices.x), position_of(vertices.y), position_of(vertices.z)));
    ScreenBounds bounds = screen_bounds_of(triangle);
    uint failed = uint(fails_back_face_test(triangle, bounds, flags)) << FILTER_ORIENTATION;
    failed |= uint(is_small(bounds)) << FILTER_SMALL;
    failed |= uint(is_outside_frustum(triangle)) << FILTER_FRUSTUM;
#if TESTS_DEPTH
    failed |= uint(is_occluded(bounds)) << FILTER_DEPTH;
#endif
    return FilterResult(failed, 0);
}
