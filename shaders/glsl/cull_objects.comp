#version 460
// Reads the visibility bits, and says of each candidate whether this PHASE draws it.
#include "compute.glsl"
#include "visibility.glsl"

layout(push_constant) uniform Push { uint candidate_count; };
READ(Candidate, candidates);
READ(Mesh, meshes);
WRITE(uint, counts);
WRITE(Tally, tally);

void main() {
    if (invocation() >= candidate_count) return;
    Candidate candidate = candidates[invocation()];

    // Blended surfaces hide nothing, so there is no use in drawing them early.
    bool early = (candidate.flags & FLAG_BLENDED) == 0 && was_found(candidate.object, view.frame - 1, true);
#if PHASE == PHASE_EARLY
    bool drawn = early;
#elif PHASE == PHASE_LATE
    bool drawn = !early && was_found(candidate.object, view.frame, true);
#elif PHASE == PHASE_STALE
    bool drawn = !was_found(candidate.object, view.frame - 1, false);
#endif
    counts[invocation()] = uint(drawn);

    if (drawn) {
        atomicAdd(tally[0].objects_kept, 1);
        atomicAdd(tally[0].triangles_in_kept_objects, meshes[candidate.mesh].triangles);
        if (PHASE == PHASE_LATE) atomicAdd(tally[0].objects_late, 1);
    }
}
