#version 460
// The one place where survivors become draws: one for each candidate, or for each cluster if PER_CLUSTER.
// Packed or not, they keep their order.
#include "compute.glsl"
#include "merging.glsl"
#include "offsets.glsl"

READ(DispatchSize, dispatch_sizes);
READ(Candidate, candidates);
READ(DrawBatch, batches);
READ(Mesh, meshes);
READ(Cluster, clusters);
// Over the items, 1 for each that is drawn, summed.
READ(uint, draw_offsets);
WRITE(Draw, draws);

void main() {
    uint item = invocation();
    if (item >= dispatch_sizes[0].count || draw_offsets[item + 1] == draw_offsets[item]) return;
#if PER_CLUSTER
    uint index = placed[item].candidate;
#else
    uint index = item;
#endif
    Candidate candidate = candidates[index];
    DrawBatch batch = batches[candidate.batch];
    Mesh mesh = meshes[candidate.mesh];

#if FROM_FILTER
    uvec2 items = PER_CLUSTER == 1 ? uvec2(item, item + 1) : uvec2(first_item(index), first_item(index + 1));
    uint first_index = 3 * (first_triangle_of_item(items.x) - first_triangle(batch.first_in_round));
    uint triangles = first_triangle_of_item(items.y) - first_triangle_of_item(items.x);
#elif PER_CLUSTER
    Cluster cluster = clusters[mesh.first_cluster + placed[item].cluster];
    uint first_index = cluster.first_index, triangles = cluster.triangles;
#if MERGES
    for (uint next = item + 1; next < dispatch_sizes[0].count && continues_draw(next); next++) {
        cluster = clusters[mesh.first_cluster + placed[next].cluster];
        first_index = min(first_index, cluster.first_index);
        triangles += cluster.triangles;
    }
#endif
#else
    uint first_index = mesh.first_index, triangles = mesh.triangles;
#endif

#if PER_CLUSTER
    uint first_of_batch = first_item(batch.first_candidate), slot = candidate.first_slot + item - first_item(index);
#else
    uint first_of_batch = batch.first_candidate, slot = candidate.first_slot;
#endif
    if (COMPACT == 1) slot = batch.first_slot + draw_offsets[item] - draw_offsets[first_of_batch];
#if QUEUED_PARTS
    // A VkDrawIndirectCommand, whose last field is the first instance, with a word to spare.
    draws[slot] = Draw(3 * triangles * QUEUED_PARTS, 1, first_index * QUEUED_PARTS, int(candidate.object), 0);
#else
    draws[slot] = Draw(3 * triangles, 1, first_index, mesh.vertex_offset, candidate.object);
#endif
}
