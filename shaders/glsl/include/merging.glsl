// Which of the clusters that are drawn can share a draw.
#include "common.glsl"

READ(PlacedCluster, placed);
// For each cluster that was tested, 1 if it is drawn.
READ(uint, kept);

// Whether this cluster is drawn, and its indices adjoin those of the one drawn just before it. No cluster comes
// twice, so a run of such steps goes one way, and covers one range of indices.
bool continues_draw(uint item) {
    if (item % MAX_MERGED_CLUSTERS == 0 || kept[item] == 0 || kept[item - 1] == 0) return false;
    return placed[item].candidate == placed[item - 1].candidate && abs(int(placed[item].cluster - placed[item - 1].cluster)) == 1;
}
