#version 460
#include "compute.glsl"
#include "occlusion.glsl"
#include "visibility.glsl"

layout(push_constant) uniform Push { uint candidate_count; };
READ(Candidate, candidates);
READ(DispatchSize, dispatch_sizes);
READ(uvec2, survivors);
READ(Member, members);
READ(Object, objects);
READ(Mesh, meshes);

void main() {
#if GROUPED
    if (invocation() / MAX_MEMBERS >= dispatch_sizes[0].count) return;
    uvec2 group = survivors[invocation() / MAX_MEMBERS];
    if (invocation() % MAX_MEMBERS >= group.y) return;
    Member tested = members[group.x + invocation() % MAX_MEMBERS];
#else
    if (invocation() >= candidate_count) return;
    Candidate tested = candidates[invocation()];
#endif
    Mesh mesh = meshes[tested.mesh];
    ScreenBounds bounds = screen_bounds_of(clip_box(objects[tested.object], mesh.center, mesh.half_extent));
    record_visibility(tested.object, !covers_no_pixel(bounds) && !is_occluded_by_pixels(bounds));
}
