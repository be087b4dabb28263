#version 460
// Sorts patches into buckets by their factors, and culls them with bounds that hold all they can become.
#if BALLOT
#extension GL_KHR_shader_subgroup_ballot : require
#endif
#include "cone.glsl"
#include "filter.glsl"
#include "occlusion.glsl"
#include "patch.glsl"
#include "height_map.glsl"
#include "triangle_tests.glsl"

// How far any corner stands off another's tangent plane. Phong's surface rises less than that.
float phong_lift(Patch p) {
    float lift = 0.0;
    for (int i = 0; i < 3; i++) {
        vec3 edge = p.positions[(i + 1) % 3] - p.positions[i];
        lift = max(lift, max(abs(dot(edge, p.smooth_normals[i])), abs(dot(edge, p.smooth_normals[(i + 1) % 3]))));
    }
    return PHONG_SHAPE * lift;
}

// A cone around the normals of the triangles that tessellation makes. They tilt as steeply as the surface
// does, and more if they are stretched, by the patch's own shape or by unequal factors.
Cone cone_of(Patch p, uvec3 factors, float lift, HeightMap height_map) {
    mat3 edges = mat3(p.positions[2] - p.positions[1], p.positions[0] - p.positions[2], p.positions[1] - p.positions[0]);
    vec3 normal = cross(edges[0], edges[1]);
    float longest = max(length(edges[0]), max(length(edges[1]), length(edges[2])));
    float altitude = length(normal) / longest;
    float turn = max(distance(p.smooth_normals[0], p.smooth_normals[1]), max(distance(p.smooth_normals[1], p.smooth_normals[2]), distance(p.smooth_normals[2], p.smooth_normals[0])));
    float slope = (3.0 * lift + height_map.amplitude * turn) / altitude + height_map.steepest;
    float stretch = 1.5 * longest / altitude * float(greatest(factors)) / float(least(factors));
    return Cone(normalize(normal), min(slope * stretch, 1.0), altitude / (4.0 * greatest(factors)));
}

FilterResult test_triangle(uvec3 vertices, Object object, Mesh mesh, uint flags) {
    Patch p = Patch(
        mat3(position_of(vertices.x), position_of(vertices.y), position_of(vertices.z)),
        mat3(smooth_normal_of(vertices.x), smooth_normal_of(vertices.y), smooth_normal_of(vertices.z)));
    uvec3 factors = edge_factors(p, object);
    // Blending depends on order, which only one queue can keep.
    uint bucket = (flags & FLAG_BLENDED) != 0 ? BUCKET_TESSELLATED : bucket_of(factors);
    // The early phase draws what was visible, and leaves the tests to the late one.
    if (FILTERS == 0 || DRAWS_LAST_VISIBLE) return FilterResult(0, bucket);

    HeightMap height_map = height_maps[mesh.height_map];
    ScreenBounds bounds;
    bool is_back_face, outside;
    if (greatest(factors) == 1) {
        // It stays one triangle, so that triangle is tested.
        mat3 corners = p.positions;
        for (int i = 0; i < 3; i++) corners[i] = displaced(corners[i], p.smooth_normals[i], height_at(height_map, corners[i]).x);
        Triangle triangle = clip_triangle(object, corners);
        bounds = screen_bounds_of(triangle);
        is_back_face = fails_back_face_test(triangle, bounds, flags);
        outside = is_outside_frustum(triangle);
    } else {
        float lift = phong_lift(p);
        vec3 low = min(p.positions[0], min(p.positions[1], p.positions[2]));
        vec3 high = max(p.positions[0], max(p.positions[1], p.positions[2]));
        vec3 reach = max(abs(p.smooth_normals[0]), max(abs(p.smooth_normals[1]), abs(p.smooth_normals[2]))) * (lift + height_map.amplitude);
        vec3 half_extent = (high - low) / 2.0 + reach + mesh.rounding;
        ClipBox box = clip_box(object, (low + high) / 2.0, half_extent);
        bounds = screen_bounds_of(box, outside);
        is_back_face = is_back_facing(cone_of(p, factors, lift, height_map), box, half_extent, bounds, object, flags);
    }
    uint failed = uint(is_back_face) << FILTER_ORIENTATION | uint(outside) << FILTER_FRUSTUM;
#if TESTS_DEPTH
    failed |= uint(is_occluded(bounds)) << FILTER_DEPTH;
#endif
    return FilterResult(failed, bucket);
}
