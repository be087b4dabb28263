#version 460
// A QUEUED patch passes through with the levels that compute gave it. The hull baseline finds its own.
#include "control_point.glsl"
#include "patch.glsl"

layout(vertices = 3) out;
layout(location = 0) in ControlPoint points[];
layout(location = 0) out ControlPoint corners[];

void main() {
    ControlPoint point = points[gl_InvocationID];
#if !QUEUED
    point.factors = point.levels = pack_bytes(uvec4(edge_factors(PATCH_OF(points), OBJECT_OF(points)), WHOLE_PATCH));
#endif
    corners[gl_InvocationID] = point;
    if (gl_InvocationID == 0) {
        uvec3 levels = unpack_bytes(point.levels).xyz;
        gl_TessLevelOuter[0] = levels.x;
        gl_TessLevelOuter[1] = levels.y;
        gl_TessLevelOuter[2] = levels.z;
        gl_TessLevelInner[0] = inner_level(levels);
    }
}
