#include "common.glsl"

// Returns 0, slowly. Each step needs the last, and the compiler cannot know that `view.zero` is 0.
// The count is no uniform, since lavapipe recompiles a shader at every bind for one that bounds a loop.
#if EXTRA_WORK
float extra_work(float seed) {
    vec4 state = seed * vec4(0.01, 0.02, 0.03, 0.04);
    for (uint i = 0; i < EXTRA_WORK; i++) state = sin(state + 1.7 * state.yzwx + 0.3);
    return dot(state, vec4(view.zero));
}
#endif
