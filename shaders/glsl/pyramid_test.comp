#version 460
// Tests the CPU's candidates against the depth pyramid: each of them, or the members of the groups that may show.
#include "members.glsl"
#include "occlusion.glsl"
#include "visibility.glsl"

READ(Candidate, candidates);
READ(Object, objects);
READ(Mesh, meshes);

void main() {
#if GROUPED
    uint group, member;
    if (!find_member(group, member)) return;
    Member tested = members[member];
#else
    if (invocation() >= dispatch_sizes[0].count) return;
    Candidate tested = candidates[invocation()];
#endif
    record_visibility(tested.object, may_show(objects[tested.object], meshes[tested.mesh]));
}
