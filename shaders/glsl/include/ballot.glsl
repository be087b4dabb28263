// Gathers one bit from each invocation into words, where invocation i owns bit i % 32 of word i / 32.
#include "compute.glsl"

// The bits that this invocation is to OR into its word. All of the workgroup must call it together.
uint gather(bool bit) {
    uint place = gl_LocalInvocationIndex;
#if BALLOT
    // Vulkan does not say which invocations share a subgroup, so the usual layout is checked, not assumed.
    uint lane = gl_SubgroupInvocationID;
    if (subgroupBallot(place != gl_SubgroupID * gl_SubgroupSize + lane) == uvec4(0)) {
        uvec4 votes = subgroupBallot(bit);
        return lane % 32 == 0 ? votes[lane / 32] << place % 32 : 0;
    }
#endif
    return uint(bit) << place % 32;
}
