#version 460
// Says of each candidate whether any of its triangles survived.
#include "compute.glsl"
#include "offsets.glsl"
#include "visibility.glsl"

layout(push_constant) uniform Push { uint candidate_count; };
READ(Candidate, candidates);
WRITE(uint, counts);
WRITE(Tally, tally);

void main() {
    uint index = invocation();
    if (index >= candidate_count) return;
    uint triangles = first_triangle(index + 1) - first_triangle(index);
    counts[index] = uint(triangles != 0);
    if (triangles != 0) {
        atomicAdd(tally[0].triangles_after_triangles, triangles);
        if (is_first_to_count(candidates[index].object, AFTER_TRIANGLES)) atomicAdd(tally[0].objects_after_triangles, 1);
    }
}
