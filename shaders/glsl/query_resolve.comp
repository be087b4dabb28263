#version 460
#include "compute.glsl"
#include "visibility.glsl"

layout(push_constant) uniform Push { uint candidate_count; };
READ(Candidate, candidates);
READ(QueryPair, queries);
READ(uint, group_results);
READ(uint, member_results);

void main() {
    if (invocation() >= candidate_count) return;
    QueryPair pair = queries[invocation()];
    bool visible = (pair.group == NO_QUERY || group_results[pair.group] != 0)
        && (pair.member == NO_QUERY || member_results[pair.member] != 0);
    record_visibility(candidates[invocation()].object, visible);
}
