#version 460
// Hands a patch's corner on. A QUEUED patch is drawn without indices, three vertices to each in the queue.
#include "attributes.glsl"
#include "control_point.glsl"
#include "vertex_inputs.glsl"

READ(QueuedPatch, patches);

layout(location = 0) out ControlPoint point;

void main() {
    point.row_x = row_x;
    point.row_y = row_y;
    point.row_z = row_z;
#if QUEUED
    QueuedPatch queued = patches[gl_VertexIndex / 3];
    uint vertex = uvec3(queued.a, queued.b, queued.c)[gl_VertexIndex % 3];
    vec3 position = position_of(vertex), smooth_normal = smooth_normal_of(vertex), normal;
    vec2 uv;
    vec4 color;
    read_attributes(vertex, normal, uv, color);
    point.factors = queued.factors;
    point.levels = queued.levels;
#else
    point.factors = point.levels = 0;
#endif
    point.position = position;
    point.smooth_normal = smooth_normal;
#if SHADED
    point.normal = normal;
#endif
#if NEEDS_UV
    point.uv = uv;
#endif
#if NEEDS_SECOND_UV && QUEUED
    point.second_uv = second_uvs[vertex];
#elif NEEDS_SECOND_UV
    point.second_uv = second_uv;
#endif
#if VERTEX_COLORS
    point.color = tinted(color);
#elif NEEDS_COLOR
    point.color = tinted(vec4(1.0));
#endif
}
