#version 460
// Makes one instanced draw of each prototype, for a device that cannot be told how many draws there are.
#include "compute.glsl"

READ(DispatchSize, dispatch_sizes);
READ(Candidate, candidates);
READ(uint, candidate_offsets);
READ(DrawBatch, batches);
READ(Object, objects);
READ(Mesh, meshes);
WRITE(Object, instances);
// They start out zeroed, and so empty.
WRITE(Draw, draws);

void main() {
    uint item = invocation();
    if (item >= dispatch_sizes[0].count) return;
    Candidate candidate = candidates[item];
    uint place = candidate_offsets[item];
    if (candidate_offsets[item + 1] != place) instances[place] = objects[candidate.object];

    DrawBatch batch = batches[candidate.batch];
    if (item != batch.first_candidate) return;
    Mesh mesh = meshes[candidate.mesh];
    draws[candidate.batch] = Draw(3 * mesh.triangles, candidate_offsets[batch.end_candidate] - place, mesh.first_index, mesh.vertex_offset, place);
}
