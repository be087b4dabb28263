#version 460
// Reads and writes 16 bytes in each invocation, to measure memory bandwidth.
#include "compute.glsl"

READ(uvec4, source);
WRITE(uvec4, target);

void main() {
    if (invocation() < source.length()) target[invocation()] = source[invocation()];
}
