#include "common.glsl"

// Returns 0, slowly. Each step needs the last, and the compiler cannot know that `view.zero` is 0.
float extra_work(float seed, uint steps) {
    vec4 state = seed * vec4(0.01, 0.02, 0.03, 0.04);
    for (uint i = 0; i < steps; i++) state = sin(state + 1.7 * state.yzwx + 0.3);
    return dot(state, vec4(view.zero));
}
