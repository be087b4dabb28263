#version 460
// Sorts patches into buckets by their factors, and culls them with bounds that hold all they can become.
#if BALLOT
#extension GL_KHR_shader_subgroup_ballot : require
#endif
#include "cone.glsl"
#include "filter.glsl"
#include "occlusion.glsl"
#include "patch.glsl"
#include "relief.glsl"
#include "triangle_tests.glsl"

// How far any corner stands off another's tangent plane. Phong's surface rises less than that.
float phong_lift(Patch p) {
    float lift = 0.0;
    for (int i = 0; i < 3; i++) {
        vec3 edge = p.positions[(i + 1) % 3] - p.positions[i];
        lift = max(lift, max(abs(dot(edge, p.bends[i])), abs(dot(edge, p.bends[(i + 1) % 3]))));
    }
    return PHONG_SHAPE * lift;
}

// A cone around the normals of the triangles that tessellation makes. They tilt as steeply as the surface
// does, and more if they are stretched, by the patch's own shape or by unequal factors.
Cone cone_of(Patch p, uvec3 factors, float lift, Relief relief) {
    mat3 edges = mat3(p.positions[2] - p.positions[1], p.positions[0] - p.positions[2], p.positions[1] - p.positions[0]);
    vec3 normal = cross(edges[0], edges[1]);
    float longest = max(length(edges[0]), max(length(edges[1]), length(edges[2])));
    float altitude = length(normal) / longest;
    float turn = max(distance(p.bends[0], p.bends[1]), max(distance(p.bends[1], p.bends[2]), distance(p.bends[2], p.bends[0])));
    float slope = (3.0 * lift + relief.amplitude * turn) / altitude + relief.steepest;
    float stretch = 1.5 * longest / altitude * float(greatest(factors)) / float(least(factors));
    return Cone(normalize(normal), min(slope * stretch, 1.0), altitude / (4.0 * greatest(factors)));
}

Verdict judge(uvec3 vertices, Object object, Mesh mesh, uint flags) {
    Patch p = Patch(
        mat3(position_of(vertices.x), position_of(vertices.y), position_of(vertices.z)),
        mat3(bend_of(vertices.x), bend_of(vertices.y), bend_of(vertices.z)));
    uvec3 factors = edge_factors(p, object);
    // Blending depends on order, which only one queue can keep.
    uint bucket = (flags & FLAG_BLENDED) != 0 ? BUCKET_TESSELLATED : bucket_of(factors);
    // The early phase draws what was visible, and leaves the tests to the late one.
    if (FILTERS == 0 || REPLAYS) return Verdict(0, bucket);

    Relief relief = reliefs[mesh.relief];
    Footprint footprint;
    bool unseen_side, outside;
    if (greatest(factors) == 1) {
        // It stays one triangle, so that triangle is tested.
        mat3 corners = p.positions;
        for (int i = 0; i < 3; i++) corners[i] = displaced(corners[i], p.bends[i], relief_at(relief, corners[i]).x);
        Triangle triangle = clip_triangle(object, corners);
        footprint = footprint_of(triangle);
        unseen_side = shows_no_side(triangle, footprint, flags);
        outside = is_outside_frustum(triangle);
    } else {
        float lift = phong_lift(p);
        vec3 low = min(p.positions[0], min(p.positions[1], p.positions[2]));
        vec3 high = max(p.positions[0], max(p.positions[1], p.positions[2]));
        vec3 reach = max(abs(p.bends[0]), max(abs(p.bends[1]), abs(p.bends[2]))) * (lift + relief.amplitude);
        vec3 half_extent = (high - low) / 2.0 + reach + mesh.rounding;
        ClipBox box = clip_box(object, (low + high) / 2.0, half_extent);
        footprint = footprint_of(box);
        unseen_side = faces_away(cone_of(p, factors, lift, relief), box, half_extent, footprint, object, flags);
        outside = is_outside_frustum(box);
    }
    uint failed = uint(unseen_side) << FILTER_ORIENTATION | uint(outside) << FILTER_FRUSTUM;
#if TESTS_DEPTH
    failed |= uint(is_hidden(footprint)) << FILTER_DEPTH;
#endif
    return Verdict(failed, bucket);
}
