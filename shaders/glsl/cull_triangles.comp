#version 460
#if BALLOT
#extension GL_KHR_shader_subgroup_ballot : require
#endif
#include "filter.glsl"
#include "occlusion.glsl"
#include "triangle_tests.glsl"

Verdict judge(uvec3 vertices, Object object, Mesh mesh, uint flags) {
    Triangle triangle = clip_triangle(object, mat3(position_of(vertices.x), position_of(vertices.y), position_of(vertices.z)));
    Footprint footprint = footprint_of(triangle);
    uint failed = uint(shows_no_side(triangle, footprint, flags)) << FILTER_ORIENTATION;
    failed |= uint(is_small(footprint)) << FILTER_SMALL;
    failed |= uint(is_outside_frustum(triangle)) << FILTER_FRUSTUM;
#if TESTS_DEPTH
    failed |= uint(is_hidden(footprint)) << FILTER_DEPTH;
#endif
    return Verdict(failed, 0);
}
