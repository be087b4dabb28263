#version 460
// One level of an exclusive prefix sum shaped for a CPU device. The sum is what lets compaction keep order.
//
// Going up, each invocation turns SCAN_RADIX counts into offsets in place and hands their sum to the
// level above. Going down, each offset gains that of its run. No invocation waits for another.
#include "compute.glsl"

layout(push_constant) uniform Push { uint level; };
// Its count is that of level 0, where one more offset is made to hold the total.
READ(DispatchSize, dispatch_sizes);
WRITE(uint, values);
WRITE(uint, sums);

void main() {
    uint last = dispatch_sizes[0].count;
    for (uint i = 0; i < level; i++) last /= SCAN_RADIX;
    uint first = invocation() * SCAN_RADIX;
    if (first > last) return;

    uint sum = DOWN == 1 ? sums[invocation()] : 0;
    for (uint i = first; i <= min(first + SCAN_RADIX - 1, last); i++) {
#if DOWN
        values[i] += sum;
#else
        // The place of the total holds no count yet. Whatever is there reaches no offset.
        uint value = values[i];
        values[i] = sum;
        sum += value;
#endif
    }
    if (DOWN == 0) sums[invocation()] = sum;
}
