#version 460
#define VARYING out
#include "transform.glsl"
#include "varyings.glsl"

layout(location = 0) in vec4 row_x;
layout(location = 1) in vec4 row_y;
layout(location = 2) in vec4 row_z;
layout(location = 4) in vec3 position;
#if NEEDS_COLOR
layout(location = 3) in vec4 base_color;
#endif
#if SHADED
layout(location = 5) in vec3 normal;
#endif
#if NEEDS_UV
layout(location = 6) in vec2 uv;
#endif
#if VERTEX_COLORS
layout(location = 7) in vec4 color;
#endif

invariant gl_Position;

void main() {
    Object object = Object(row_x, row_y, row_z, vec4(1.0));
    gl_Position = to_clip(to_relative(object, position));
#if SHADED
    surface_normal = to_world_normal(object, normal);
#endif
#if NEEDS_UV
    surface_uv = uv;
#endif
#if VERTEX_COLORS
    surface_color = base_color * color;
#elif NEEDS_COLOR
    surface_color = base_color;
#endif
}
