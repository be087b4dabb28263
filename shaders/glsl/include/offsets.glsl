// Where a candidate's survivors begin after each of the nested compactions: of candidates, of their clusters,
// and of those clusters' triangles. The candidate one past the last gives the total.
#include "common.glsl"

READ(uint, candidate_offsets);
READ(uint, cluster_offsets);
READ(uint, word_offsets);

// Triangles are kept track of as bits, in this many words per cluster.
#define CLUSTER_WORDS (CLUSTER_SIZE / 32)

uint first_item(uint candidate) {
    return candidate_offsets[candidate];
}

uint first_cluster(uint candidate) {
    return cluster_offsets[first_item(candidate)];
}

uint first_triangle_of_item(uint item) {
    return word_offsets[cluster_offsets[item] * CLUSTER_WORDS];
}

uint first_triangle(uint candidate) {
    return first_triangle_of_item(first_item(candidate));
}
