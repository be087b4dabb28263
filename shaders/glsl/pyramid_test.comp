#version 460
#include "compute.glsl"
#include "occlusion.glsl"
#include "visibility.glsl"

layout(push_constant) uniform Push { uint candidate_count; };
READ(Candidate, candidates);
READ(Object, objects);
READ(Mesh, meshes);

void main() {
    if (invocation() >= candidate_count) return;
    Candidate candidate = candidates[invocation()];
    Mesh mesh = meshes[candidate.mesh];
    Footprint footprint = footprint_of(clip_box(objects[candidate.object], mesh.center, mesh.half_extent));
    record_visibility(candidate.object, !covers_no_pixel(footprint) && !is_hidden(footprint));
}
