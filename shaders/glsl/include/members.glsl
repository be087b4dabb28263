// An invocation for each place in each group that cull_groups.comp listed.
#include "compute.glsl"

READ(DispatchSize, dispatch_sizes);
READ(uint, listed_groups);
READ(Group, groups);
READ(Member, members);

// False if this invocation has no member.
bool find_member(out uint group, out uint member) {
    if (invocation() / MAX_MEMBERS >= dispatch_sizes[0].count) return false;
    group = listed_groups[invocation() / MAX_MEMBERS];
    member = groups[group].first_member + invocation() % MAX_MEMBERS;
    return invocation() % MAX_MEMBERS < groups[group].members;
}
