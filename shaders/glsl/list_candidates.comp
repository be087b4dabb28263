#version 460
// Turns sorted keys into the candidates and batches that the CPU would otherwise have uploaded.
#include "compute.glsl"
#include "level_of_detail.glsl"

layout(push_constant) uniform Push { uint batch_bits; uint first_unclustered; uint first_unclustered_history; };
READ(DispatchSize, dispatch_sizes);
READ(uvec2, keys);
READ(Member, members);
READ(Mesh, meshes);
WRITE(Candidate, candidates);
// They start out zeroed, and so empty.
WRITE(DrawBatch, batches);
WRITE(DeviceCounters, counters);

uint batch_of(uint item) {
    return item < dispatch_sizes[0].count ? keys[item].x >> 32 - batch_bits : ~0u;
}

void main() {
    uint item = invocation();
    if (item >= dispatch_sizes[0].count) return;
    Member member = members[keys[item].y];
    Prototype prototype = prototypes[prototype_of(member)];
    uint batch = batch_of(item);
    Candidate candidate = Candidate(member.object, prototype.mesh, batch, prototype.flags, 0, 0, 0, member.first_history, member.first_scene_triangle);
#if CLUSTER_SIZE
    // A batch has a slot for each of its objects at least, so they always fit as one cluster each. That cluster
    // has a history of its own, since the other phase may not have overflowed.
    if (batches[batch].clusters > prototype.slots) {
        candidate.mesh += first_unclustered;
        candidate.first_history = first_unclustered_history + member.object;
        atomicOr(counters[0].has_overflowed, 1);
    }
    candidate.clusters = meshes[candidate.mesh].clusters;
#endif
    candidates[item] = candidate;
    if (batch_of(item - 1) != batch) {
        batches[batch].first_candidate = item;
        batches[batch].first_slot = prototype.first_slot;
    }
    if (batch_of(item + 1) != batch) batches[batch].end_candidate = item + 1;
}
