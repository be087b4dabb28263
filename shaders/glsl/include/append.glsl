// Lists that invocations add to in any order, with a dispatch that covers them.
#include "compute.glsl"

// It starts out zeroed.
WRITE(DispatchSize, appended);

// Returns the next place in the list. `invocations` for each item must divide GROUP_SIZE.
uint append(uint invocations) {
    uint place = atomicAdd(appended[0].count, 1);
    if (place * invocations % GROUP_SIZE == 0) {
        uint last_workgroup = place * invocations / GROUP_SIZE;
        atomicMax(appended[0].groups_x, min(last_workgroup + 1, MAX_GROUPS_IN_ROW));
        atomicMax(appended[0].groups_y, last_workgroup / MAX_GROUPS_IN_ROW + 1);
        atomicMax(appended[0].groups_z, 1);
    }
    return place;
}
