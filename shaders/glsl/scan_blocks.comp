#version 460
#extension GL_KHR_shader_subgroup_basic : require
#extension GL_KHR_shader_subgroup_arithmetic : require
// An exclusive prefix sum shaped for GPUs, in two dispatches however long it is. It gives the same bits as scan.comp.
//
// Going up, each workgroup turns a block of counts into offsets in place, and stores their sum. Going down, each
// adds the sums of all the blocks before its own. No workgroup waits for another.
#include "common.glsl"

layout(local_size_x = WIDE_GROUP_SIZE) in;

// Its count is that of the values, where one more offset is made to hold the total.
READ(DispatchSize, dispatch_sizes);
WRITE(uint, values);
WRITE(uint, sums);

const uint VALUES_PER_INVOCATION = SCAN_BLOCK / WIDE_GROUP_SIZE;

// There is room for subgroups of any size.
shared uint subgroup_sums[WIDE_GROUP_SIZE];
shared uint earlier_blocks;

// The sum of `value` over the invocations before this one, in the order of subgroups and then of lanes.
uint workgroup_exclusive_sum(uint value) {
    uint offset = subgroupExclusiveAdd(value), sum = subgroupAdd(value);
    if (subgroupElect()) subgroup_sums[gl_SubgroupID] = sum;
    barrier();
    for (uint earlier = 0; earlier < gl_SubgroupID; earlier++) offset += subgroup_sums[earlier];
    barrier();
    return offset;
}

void main() {
    uint last = dispatch_sizes[0].count, block = gl_WorkGroupID.y * gl_NumWorkGroups.x + gl_WorkGroupID.x;
    if (block * SCAN_BLOCK > last) return;
#if DOWN
    if (gl_LocalInvocationIndex == 0) earlier_blocks = 0;
    barrier();
    uint sum = 0;
    for (uint earlier = gl_LocalInvocationIndex; earlier < block; earlier += WIDE_GROUP_SIZE) sum += sums[earlier];
    sum = subgroupAdd(sum);
    if (subgroupElect()) atomicAdd(earlier_blocks, sum);
    barrier();
    for (uint i = 0; i < VALUES_PER_INVOCATION; i++) {
        uint index = block * SCAN_BLOCK + i * WIDE_GROUP_SIZE + gl_LocalInvocationIndex;
        if (index <= last) values[index] += earlier_blocks;
    }
#else
    // Vulkan does not say which invocations share a subgroup, so each counts its way to its own place.
    uint place = workgroup_exclusive_sum(1), first = block * SCAN_BLOCK + place * VALUES_PER_INVOCATION;
    uint counts[VALUES_PER_INVOCATION], sum = 0;
    for (uint i = 0; i < VALUES_PER_INVOCATION; i++) {
        counts[i] = first + i < last ? values[first + i] : 0;
        sum += counts[i];
    }
    uint offset = workgroup_exclusive_sum(sum);
    for (uint i = 0; i < VALUES_PER_INVOCATION; i++) {
        if (first + i <= last) values[first + i] = offset;
        offset += counts[i];
    }
    if (place == WIDE_GROUP_SIZE - 1) sums[block] = offset;
#endif
}
