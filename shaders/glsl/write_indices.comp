#version 460
// Fills an index buffer with one round's surviving triangles, in order. One invocation per word of bits.
#include "compute.glsl"
#include "offsets.glsl"
#include "page.glsl"

layout(push_constant) uniform Push { uint round_index; };
READ(Work, work);
READ(PlacedCluster, queue);
READ(Candidate, candidates);
READ(Mesh, meshes);
READ(Cluster, clusters);
READ(uint, survivors);
WRITE(uint, output_indices);

void main() {
    Work words = work[round_index];
    if (invocation() >= words.count) return;
    uint word = words.first + invocation();
    PlacedCluster placed = queue[word / CLUSTER_WORDS];
    uint first_index = clusters[meshes[candidates[placed.candidate].mesh].first_cluster + placed.cluster].first_index;

    uint next = 3 * (word_offsets[word] - word_offsets[words.first]);
    for (uint bits = survivors[word]; bits != 0; bits &= bits - 1) {
        uvec3 corners = triangle_at(first_index + 3 * (word % CLUSTER_WORDS * 32 + findLSB(bits)));
        output_indices[next++] = corners.x;
        output_indices[next++] = corners.y;
        output_indices[next++] = corners.z;
    }
}
