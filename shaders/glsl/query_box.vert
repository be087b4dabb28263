#version 460
// The three faces of a box that its axes point to, as six triangles.
#include "transform.glsl"

READ(QueryBox, boxes);
READ(uint, group_results);

const vec2 QUAD[6] = {{-1, -1}, {1, -1}, {1, 1}, {-1, -1}, {1, 1}, {-1, 1}};

void main() {
    QueryBox box = boxes[gl_InstanceIndex];
    vec3 corner = vec3(QUAD[gl_VertexIndex % 6], 1.0);
    corner = gl_VertexIndex < 6 ? corner : gl_VertexIndex < 12 ? corner.yzx : corner.zxy;
    gl_Position = to_clip(box.center + mat3(box.axis_x.xyz, box.axis_y.xyz, box.axis_z.xyz) * corner);
#if MEMBERS
    // The box of a hidden group's member collapses, so its query fills nothing and finds nothing.
    if (box.group != NO_QUERY && group_results[box.group] == 0) gl_Position = vec4(0.0, 0.0, 0.0, 1.0);
#endif
}
