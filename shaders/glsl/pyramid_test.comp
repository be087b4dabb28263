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
    ClipBox box = clip_box(objects[candidate.object], mesh.center, mesh.half_extent);
    record_visibility(candidate.object, !is_hidden(footprint_of(box)));
}
