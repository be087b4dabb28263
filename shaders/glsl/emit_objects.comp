#version 460
// Writes each candidate's draw. Compacted draws keep their order: see scan.comp.
#include "compute.glsl"

layout(push_constant) uniform Push { uint candidate_count; };
READ(Candidate, candidates);
READ(Batch, batches);
READ(Mesh, meshes);
READ(uint, offsets);
WRITE(Draw, draws);
WRITE(uint, draw_counts);

void main() {
    uint i = invocation();
    if (i >= candidate_count) return;
    Candidate candidate = candidates[i];
    bool drawn = offsets[i + 1] != offsets[i];

    uint slot = i;
#if COMPACT
    Batch batch = batches[candidate.batch];
    uint before = offsets[batch.first_candidate];
    if (i == batch.first_candidate) draw_counts[candidate.batch] = offsets[batch.end_candidate] - before;
    if (!drawn) return;
    slot = batch.first_candidate + offsets[i] - before;
#endif
    Mesh mesh = meshes[candidate.mesh];
    draws[slot] = Draw(drawn ? 3 * mesh.triangles : 0, uint(drawn), mesh.first_index, mesh.vertex_offset, candidate.object);
}
