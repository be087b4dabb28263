#version 460
// Blended surfaces are in no depth buffer, so their bounds stand in for them. One workgroup takes one box.
#include "cascades.glsl"
#include "compute.glsl"
#include "visibility.glsl"

layout(push_constant) uniform Push { uint box_count; };
READ(ReceiverBox, boxes);
WRITE(uint, farness);

void main() {
    if (workgroup() >= box_count) return;
    ReceiverBox box = boxes[workgroup()];
#if PHASE == PHASE_LATE || PHASE == PHASE_TESTED
    if (!was_found(box.object, view.frame, true)) return;
#endif
    uvec2 size = box.last - box.first + 1;
    for (uint index = gl_LocalInvocationIndex; index < size.x * size.y; index += GROUP_SIZE) {
        uvec2 tile = box.first + uvec2(index % size.x, index / size.x);
        atomicMax(farness[(box.cascade * tiles_across() + tile.y) * tiles_across() + tile.x], floatBitsToUint(box.farness));
    }
}
