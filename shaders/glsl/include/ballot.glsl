// Gathers bits from invocations into words, so that one atomic can store a subgroup's.
#include "compute.glsl"

// With BALLOT, invocation i has at most bit i % 32 of word i / 32 in `own`, and the whole workgroup must call
// this together. Returns the bits that this invocation is to OR into its word.
uint gather(uint own) {
#if BALLOT
    // Vulkan does not say which invocations share a subgroup, so the usual layout is checked, not assumed.
    uint place = gl_LocalInvocationIndex, lane = gl_SubgroupInvocationID;
    if (subgroupBallot(place != gl_SubgroupID * gl_SubgroupSize + lane) == uvec4(0)) {
        uvec4 votes = subgroupBallot(own != 0);
        return lane % 32 == 0 ? votes[lane / 32] << place % 32 : 0;
    }
#endif
    return own;
}
