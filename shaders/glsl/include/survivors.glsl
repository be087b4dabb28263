// The frame of a shader that writes out one round of one bucket's survivors, in order. One invocation takes
// a word of bits. The includer says how to write a survivor.
#include "compute.glsl"
#include "offsets.glsl"
#include "geometry_buffer.glsl"

layout(push_constant) uniform Push { uint round_index; uint bucket; uint is_counted; };
READ(DispatchSize, dispatch_sizes);
READ(PlacedCluster, queue);
READ(Candidate, candidates);
READ(Mesh, meshes);
READ(Cluster, clusters);
READ(uint, survivors);

void write(uint place, uvec3 indices, Mesh mesh, uint object);

void main() {
    DispatchSize words = dispatch_sizes[round_index];
    if (invocation() >= words.count) return;
    uint word = words.first + invocation();
    PlacedCluster placed = queue[word / CLUSTER_WORDS];
    Candidate candidate = candidates[placed.candidate];
    Mesh mesh = meshes[candidate.mesh];
    uint first_index = clusters[mesh.first_cluster + placed.cluster].first_index + 3 * 32 * (word % CLUSTER_WORDS);

    uint place = word_offsets[word] - word_offsets[words.first];
    for (uint bits = survivors[word * BUCKETS + bucket]; bits != 0; bits &= bits - 1) {
        write(place++, triangle_at(first_index + 3 * findLSB(bits)), mesh, candidate.object);
    }
}
