#version 460
// Lists the groups whose members need a test of their own. Those of the rest get no result, and so are not drawn.
#include "compute.glsl"
#include "occlusion.glsl"

layout(push_constant) uniform Push { uint group_count; };
READ(Group, groups);
// The first member of each, and how many it has. Their order does not matter.
WRITE(uvec2, survivors);
WRITE(DispatchSize, dispatch_sizes);

void main() {
    if (invocation() >= group_count) return;
    Group group = groups[invocation()];
    Object world = Object(vec4(1, 0, 0, 0), vec4(0, 1, 0, 0), vec4(0, 0, 1, 0), vec4(1));
    ClipBox box = clip_box(world, group.center, group.half_extent);
    bool is_outside;
    ScreenBounds bounds = screen_bounds_of(box, is_outside);
    if (is_outside || is_occluded(bounds)) return;

    uint place = atomicAdd(dispatch_sizes[0].count, 1), last_workgroup = place * MAX_MEMBERS / GROUP_SIZE;
    survivors[place] = uvec2(group.first_member, group.members);
    atomicMax(dispatch_sizes[0].groups_x, min(last_workgroup + 1, MAX_GROUPS_IN_ROW));
    atomicMax(dispatch_sizes[0].groups_y, last_workgroup / MAX_GROUPS_IN_ROW + 1);
    atomicMax(dispatch_sizes[0].groups_z, 1);
}
