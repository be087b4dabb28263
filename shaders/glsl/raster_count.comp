#version 460
#include "compute.glsl"

layout(push_constant) uniform Push { uint slot_count; };
READ(Draw, draws);
WRITE(uint, counts);

void main() {
    if (invocation() < slot_count) counts[invocation()] = draws[invocation()].index_count / 3;
}
