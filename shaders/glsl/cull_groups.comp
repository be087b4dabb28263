#version 460
// Lists the groups whose members need a look of their own. Those of the rest get no result, and so are not drawn.
#include "append.glsl"
#include "frustum.glsl"
#include "occlusion.glsl"

layout(push_constant) uniform Push { uint group_count; };
READ(Group, groups);
// The last frame in which each had a visible member.
READ(uint, group_history);
WRITE(uint, listed_groups);
WRITE(DeviceCounters, counters);

bool is_hidden(Group group) {
#if GROUPED && (PHASE == PHASE_LATE || PHASE == PHASE_TESTED)
    Object world = Object(vec4(1, 0, 0, 0), vec4(0, 1, 0, 0), vec4(0, 0, 1, 0), vec4(1));
    vec3 center = (group.low + group.high) / 2.0;
    return is_occluded(screen_bounds_of(clip_box(world, center, max(group.high - center, center - group.low))));
#else
    return false;
#endif
}

bool is_listed(uint index) {
#if SELECTS && (PHASE == PHASE_EARLY || PHASE == PHASE_LATE)
    bool was_visible = group_history[index] == view.frame - 1;
    if (PHASE == PHASE_EARLY) return was_visible;
#else
    bool was_visible = false;
#endif
    Group group = groups[index];
    if (group.moves != 0) return true;
    uint side = FRUSTUM == 1 ? side_of_frustum(group.low, group.high) : INSIDE;
    if (side == OUTSIDE) return false;
    // The late phase revisits what the early one drew.
    if (was_visible || !is_hidden(group)) return true;
#if SELECTS
    // What is in the frustum is counted even if it is hidden: whole if that will do, or else by its members.
    if (IS_COUNTED == 0) return false;
    if (side == ACROSS || HAS_LODS == 1) return true;
    atomicAdd(counters[0].objects_in_frustum, group.members);
    atomicAdd(counters[0].triangles_in_frustum, group.triangles);
#endif
    return false;
}

void main() {
    if (invocation() < group_count && is_listed(invocation())) listed_groups[append(MAX_MEMBERS)] = invocation();
}
