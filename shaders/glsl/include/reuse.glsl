// Vertex reuse by static batching, after Kenzel and others, "On-the-fly Vertex Reuse for Massively-Parallel
// Software Geometry Processing" (2018). A subgroup has a triangle in each lane. It deals their distinct vertices
// out, one to a lane, for as long as whole triangles fit; shades those; and goes on with the rest.
//
// The includer defines Vertex, `shaded`, `shuffled` and `selected`. Every lane must call this together.
//
// Vulkan does not promise that lanes meet again after they have branched apart inside a loop. So every branch here
// is taken by the whole subgroup, and what differs between lanes is selected.

// Returns the runs of the vertex shader that this lane made.
uint shade_corners(bool has_triangle, uint object, uvec3 indices, out Vertex corners[3]) {
#if REUSE
    uint lane = gl_SubgroupInvocationID, runs = 0;
    uvec4 present = subgroupBallot(true), wanted = subgroupBallot(has_triangle);
    uint lanes = subgroupBallotBitCount(present);
    // Vulkan does not promise that a subgroup has room for a triangle, or that it is filled from the first lane.
    if (lanes >= 3 && subgroupBallotFindMSB(present) == lanes - 1) {
        for (uint next = 0; next < lanes;) {
            uint first = next, dealt = 0;
            uvec2 held = uvec2(0);
            uvec3 holders = uvec3(0);
            for (; next < lanes; next++) {
                if (!subgroupBallotBitExtract(wanted, next)) continue;
                uvec4 offered = subgroupShuffle(uvec4(indices, object), next);
                uvec3 places;
                uint end = dealt;
                for (int i = 0; i < 3; i++) {
                    uvec2 vertex = uvec2(offered[i], offered.w);
                    uvec4 votes = subgroupBallot(all(bvec3(lane < end, equal(held, vertex))));
                    places[i] = votes == uvec4(0) ? end++ : subgroupBallotFindLSB(votes);
                    held = mix(held, vertex, bvec2(lane == places[i]));
                }
                if (end > lanes) break;
                dealt = end;
                holders = mix(holders, places, bvec3(lane == next));
            }

            // A lane that was dealt nothing runs along on a vertex that exists, as an idle lane would.
            Vertex own = shaded(held.y, held.x);
            runs += uint(lane < dealt);
            for (int i = 0; i < 3; i++) {
                corners[i] = selected(corners[i], shuffled(own, holders[i]), lane - first < next - first);
            }
        }
        return runs;
    }
#endif
    if (!has_triangle) return 0;
    for (int i = 0; i < 3; i++) corners[i] = shaded(object, indices[i]);
    return 3;
}
