#version 460
// Reads the visibility bits, and says how many items each candidate hands on in this PHASE: its clusters
// if there are any, and otherwise its draw.
#include "compute.glsl"
#include "phase.glsl"
#include "visibility.glsl"

READ(DispatchSize, dispatch_sizes);
READ(Candidate, candidates);
READ(Mesh, meshes);
WRITE(uint, counts);
WRITE(uint, objects_drawn);

void main() {
    if (invocation() >= dispatch_sizes[0].count) return;
    Candidate candidate = candidates[invocation()];

#if PHASE == PHASE_ALL
    bool drawn = true;
#elif PHASE == PHASE_EARLY
    bool drawn = is_drawn_early(candidate);
#elif PHASE == PHASE_LATE
    bool drawn = !is_drawn_early(candidate) && was_found(candidate.object, view.frame, true);
#elif PHASE == PHASE_STALE
    bool drawn = !was_found(candidate.object, view.frame - 1, false);
#elif PHASE == PHASE_TESTED
    bool drawn = was_found(candidate.object, view.frame, true);
#endif
    bool goes_on = drawn || (RETESTS_EARLY && is_drawn_early(candidate));
    counts[invocation()] = goes_on ? max(candidate.clusters, 1) : 0;

    if (drawn && candidate.first_cluster == 0) {
        uint objects = uint(meshes[candidate.mesh].earlier_triangles == 0);
        atomicAdd(counters[0].objects_kept, objects);
        atomicAdd(counters[0].triangles_in_kept_objects, meshes[candidate.mesh].triangles);
        if (PHASE == PHASE_LATE) atomicAdd(counters[0].objects_late, objects);
#if RECORDS_CULL_REASONS
        atomicAdd(objects_drawn[candidate.object], objects);
#endif
    }
}
