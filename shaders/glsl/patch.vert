#version 460
// Hands a patch's corner on. A QUEUED patch is drawn without indices, three vertices to each in the queue.
#include "control_point.glsl"
#include "page.glsl"
#include "vertex_inputs.glsl"

READ(QueuedPatch, patches);
READ(uint, attributes);
READ(vec2, second_uvs);

layout(location = 0) out ControlPoint point;

void main() {
    point.row_x = row_x;
    point.row_y = row_y;
    point.row_z = row_z;
#if QUEUED
    QueuedPatch queued = patches[gl_VertexIndex / 3];
    uint vertex = uvec3(queued.a, queued.b, queued.c)[gl_VertexIndex % 3];
    uint first = vertex * ATTRIBUTE_STRIDE + ATTRIBUTE_OFFSET;
    vec3 position = position_of(vertex), bend = bend_of(vertex);
#if PACKED
    vec3 normal = unpackSnorm4x8(attributes[first]).xyz;
    vec2 uv = unpackHalf2x16(attributes[first + 1]);
    vec4 color = unpackUnorm4x8(attributes[first + 2]);
#else
#define WORD(offset) uintBitsToFloat(attributes[first + offset])
    vec3 normal = vec3(WORD(0), WORD(1), WORD(2));
    vec2 uv = vec2(WORD(3), WORD(4));
    vec4 color = vec4(WORD(5), WORD(6), WORD(7), WORD(8));
#endif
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
