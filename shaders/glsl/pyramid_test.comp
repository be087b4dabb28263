#version 460
#include "compute.glsl"
#include "occlusion.glsl"
#include "visibility.glsl"

layout(push_constant) uniform Push { uint candidate_count; };
READ(Candidate, candidates);
READ(Work, work);
READ(uvec2, survivors);
READ(Member, members);
READ(Object, objects);
READ(Mesh, meshes);

void main() {
#if GROUPED
    if (invocation() / MOST_MEMBERS >= work[0].count) return;
    uvec2 group = survivors[invocation() / MOST_MEMBERS];
    if (invocation() % MOST_MEMBERS >= group.y) return;
    Member tested = members[group.x + invocation() % MOST_MEMBERS];
#else
    if (invocation() >= candidate_count) return;
    Candidate tested = candidates[invocation()];
#endif
    Mesh mesh = meshes[tested.mesh];
    Footprint footprint = footprint_of(clip_box(objects[tested.object], mesh.center, mesh.half_extent));
    record_visibility(tested.object, !covers_no_pixel(footprint) && !is_hidden_closely(footprint));
}
