#version 460
// Selects among the members of the listed groups, and gives each that goes on in this PHASE a key to be sorted by.
#include "append.glsl"
#include "frustum.glsl"
#include "level_of_detail.glsl"
#include "members.glsl"
#include "occlusion.glsl"
#include "phase.glsl"
#include "visibility.glsl"

// After a camera cut, each occluder batch takes the objects of a range of worth.
layout(push_constant) uniform Push { uint batch_bits; uint seed; float min_worth; float max_worth; };
READ(Object, objects);
READ(Mesh, meshes);
WRITE(uint, group_history);
WRITE(DrawBatch, batches);
WRITE(uvec2, keys);

// The share of the picture that the object may hide, less for one that is costly to draw: see `occluder_worth`.
float worth(Member member, Mesh mesh) {
    vec3 sides = member.high - member.low, towards = (member.low + member.high) / 2.0 - view.eye;
    float distance_squared = max(dot(towards, towards), 1e-18);
    bool is_perspective = view.is_perspective != 0;
    float facing = dot(sides.zxy * sides.yzx, abs(mix(view.forward, towards * inversesqrt(distance_squared), bvec3(is_perspective))));
    mat4 rows = transpose(view.clip_from_relative);
    float scale = length(rows[0].xyz) * length(rows[1].xyz) / mix(1.0, distance_squared, is_perspective);
    precise float share = facing * scale / 4.0 * inversesqrt(1.0 + mesh.triangles / 500.0);
    return share < 1.0 ? share : 1.0;
}

uint order_in_batch(Member member) {
    // Without its sign, a float that is not negative orders as its bits do.
    uint depth = floatBitsToUint(max(dot((member.low + member.high) / 2.0 - view.eye, view.forward), 0.0)) << 1;
    uint mixed = (member.object + seed * 0x632be5abu) * 0x9e3779b9u;
    uint random = (mixed ^ mixed >> 15) * 0x85ebca6bu;
    return ORDER == 0 ? member.object << 8 : ORDER == 1 ? depth : ORDER == 2 ? ~depth : random;
}

bool goes_on(uint group, Member member, Mesh mesh) {
#if PHASE == PHASE_ALL
    return true;
#elif PHASE == PHASE_EARLY
    return was_found(member.object, view.frame - 1, true);
#else
    float own = worth(member, mesh);
    if (own < min_worth || own >= max_worth) return false;
    bool is_visible = may_show(objects[member.object], mesh);
    record_visibility(member.object, is_visible);
    if (is_visible) group_history[group] = view.frame;
    return PHASE == PHASE_LATE && was_found(member.object, view.frame - 1, true) ? RETESTS_EARLY : is_visible;
#endif
}

void main() {
    uint group, index;
    if (!find_member(group, index)) return;
    Member member = members[index];
    if (FRUSTUM == 1 && side_of_frustum(member.low, member.high) == OUTSIDE) return;
    uint number = prototype_of(member);
    Prototype prototype = prototypes[number];
    Mesh mesh = meshes[prototype.mesh];
    if (IS_COUNTED == 1) {
        atomicAdd(counters[0].objects_in_frustum, 1);
        atomicAdd(counters[0].triangles_in_frustum, meshes[member.mesh].triangles);
        if (HAS_LODS == 1) atomicAdd(counters[0].triangles_in_detail, mesh.triangles);
    }
    if (!goes_on(group, member, mesh)) return;
    uint batch = INSTANCED == 1 ? number : prototype.batch;
    atomicAdd(batches[batch].clusters, mesh.clusters);
    // The member's number makes each key unique, so the order in which they were appended leaves no trace.
    keys[append(1)] = uvec2(batch << 32 - batch_bits | order_in_batch(member) >> batch_bits, index);
}
