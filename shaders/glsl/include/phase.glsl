// The rule that objects, clusters and triangles share.
//
// Where parts of an object are tested against depth, TRACKED is set. The early phase then draws the parts
// that were visible last frame. The late phase revisits them too, beside all else, to learn whether they
// still are; so it sees the whole frame and does all the counting. Otherwise each object is in one phase.
#include "common.glsl"

#define REPLAYS (TRACKED == 1 && PHASE == PHASE_EARLY)
#define REVISITS (TRACKED == 1 && PHASE == PHASE_LATE)
#define HAS_PYRAMID (REVISITS || PHASE == PHASE_TESTED)

WRITE(Tally, tally);
WRITE(FilterTally, filter_tallies);

WRITE(uint, triangle_fates);

// `failed` has a bit for each filter that would remove these triangles. The lowest is the one that does.
// `first` is their place among the scene's.
void count_removed(uint failed, uint first, uint triangles) {
#if FATES && !REPLAYS
    for (uint i = first; failed != 0 && i < first + triangles; i++) atomicOr(triangle_fates[i / 8], findLSB(failed) + 1 << i % 8 * 4);
#endif
#if CENSUS && !REPLAYS
    if (failed != 0) atomicAdd(filter_tallies[findLSB(failed)].in_sequence, triangles);
    for (; failed != 0; failed &= failed - 1) atomicAdd(filter_tallies[findLSB(failed)].alone, triangles);
#endif
}

uint first_fate(Candidate candidate, Mesh mesh, Cluster cluster) {
    return candidate.first_fate + (cluster.first_index - mesh.first_index) / 3;
}
