#version 460
// Hands a patch's corner on. A QUEUED patch is drawn without indices, three vertices to each in the queue.
#include "control_point.glsl"
#include "page.glsl"
#include "vertex_inputs.glsl"

READ(QueuedPatch, patches);
READ(float, attributes);

layout(location = 0) out ControlPoint point;

void main() {
    point.row_x = row_x;
    point.row_y = row_y;
    point.row_z = row_z;
#if QUEUED
    QueuedPatch queued = patches[gl_VertexIndex / 3];
    uint vertex = uvec3(queued.a, queued.b, queued.c)[gl_VertexIndex % 3];
    uint first = vertex * ATTRIBUTE_FLOATS;
    vec3 position = position_of(vertex), bend = bend_of(vertex);
    vec3 normal = vec3(attributes[first], attributes[first + 1], attributes[first + 2]);
    vec2 uv = vec2(attributes[first + 3], attributes[first + 4]);
    vec4 color = vec4(attributes[first + 5], attributes[first + 6], attributes[first + 7], attributes[first + 8]);
    point.factors = queued.factors;
    point.levels = queued.levels;
#else
    point.factors = point.levels = 0;
#endif
    point.position = position;
    point.bend = bend;
#if SHADED
    point.normal = normal;
#endif
#if NEEDS_UV
    point.uv = uv;
#endif
#if VERTEX_COLORS
    point.color = base_color * color;
#elif NEEDS_COLOR
    point.color = base_color;
#endif
}
