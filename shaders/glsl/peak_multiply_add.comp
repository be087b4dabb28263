#version 460
// Sixteen independent chains of multiply-adds, which hide one another's latency, to measure FLOPS.
#include "compute.glsl"

// The compiler cannot know these, and so cannot fold the chains.
layout(push_constant) uniform Push { float factor; float term; };
WRITE(vec4, target);

void main() {
    vec4 a = float(invocation()) + vec4(0, 1, 2, 3), b = a + 4.0, c = a + 8.0, d = a + 12.0;
    for (uint i = 0; i < MULTIPLY_ADD_STEPS / 4; i++) {
#define STEP a = a * factor + term, b = b * factor + term, c = c * factor + term, d = d * factor + term
        STEP;
        STEP;
        STEP;
        STEP;
    }
    // No sum is negative, so nothing is stored.
    if (any(lessThan(a + b + c + d, vec4(0.0)))) target[0] = a;
}
