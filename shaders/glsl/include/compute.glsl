#include "common.glsl"

layout(local_size_x = GROUP_SIZE) in;

// Long dispatches are folded into rows, since one dimension may hold only 65,535 groups.
uint workgroup() {
    return gl_WorkGroupID.y * gl_NumWorkGroups.x + gl_WorkGroupID.x;
}

uint invocation() {
    return workgroup() * GROUP_SIZE + gl_LocalInvocationIndex;
}
