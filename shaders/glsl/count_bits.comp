#version 460
// The survivors in each word of one bucket's bits.
#include "compute.glsl"

layout(push_constant) uniform Push { uint bucket; };
READ(DispatchSize, dispatch_sizes);
READ(uint, survivors);
WRITE(uint, counts);

void main() {
    if (invocation() < dispatch_sizes[0].count) counts[invocation()] = bitCount(survivors[invocation() * BUCKETS + bucket]);
}
