// The rule that objects, clusters and triangles share.
//
// Where parts of an object are tested against depth, HAS_HISTORY is set. The early phase then draws the parts
// that were visible last frame. The late phase revisits them too, beside all else, to learn whether they
// still are; so it sees the whole frame and does all the counting. Otherwise each object is in one phase.
#include "common.glsl"

#define DRAWS_LAST_VISIBLE (HAS_HISTORY == 1 && PHASE == PHASE_EARLY)
#define RETESTS_EARLY (HAS_HISTORY == 1 && PHASE == PHASE_LATE)
#define HAS_PYRAMID (RETESTS_EARLY || PHASE == PHASE_TESTED)

WRITE(DeviceCounters, counters);
WRITE(FilterCounts, filter_counts);

WRITE(uint, triangle_cull_reasons);

// `failed` has a bit for each filter that would remove these triangles. The lowest is the one that does.
// `first` is their place among the scene's.
void count_removed(uint failed, uint first, uint triangles) {
#if RECORDS_CULL_REASONS && !DRAWS_LAST_VISIBLE
    for (uint i = first; failed != 0 && i < first + triangles; i++) atomicOr(triangle_cull_reasons[i / 8], findLSB(failed) + 1 << i % 8 * 4);
#endif
#if COUNTS_FILTERS && !DRAWS_LAST_VISIBLE
    if (failed != 0) atomicAdd(filter_counts[findLSB(failed)].in_sequence, triangles);
    for (; failed != 0; failed &= failed - 1) atomicAdd(filter_counts[findLSB(failed)].alone, triangles);
#endif
}

uint first_scene_triangle(Candidate candidate, Mesh mesh, Cluster cluster) {
    return candidate.first_scene_triangle + (cluster.first_index - mesh.first_index) / 3;
}
