// The vertex streams. A variant declares only what it reads, so that only that is fetched.
#include "colors.glsl"
#include "transform.glsl"
#include "varyings.glsl"

layout(location = 0) in vec4 row_x;
layout(location = 1) in vec4 row_y;
layout(location = 2) in vec4 row_z;
#if NEEDS_COLOR
layout(location = 3) in vec4 base_color;
#endif

#if !QUEUED
#if !SKINNED
layout(location = 4) in vec3 position;
#endif
#if SHADED && !SKINNED
layout(location = 5) in vec3 normal;
#endif
#if NEEDS_UV
layout(location = 6) in vec2 uv;
#endif
#if VERTEX_COLORS
layout(location = 7) in vec4 color;
#endif
#if SMOOTH_NORMALS
layout(location = 8) in vec3 smooth_normal;
#endif
#if NEEDS_SECOND_UV
layout(location = 9) in vec2 second_uv;
#endif
#endif

Object this_object() {
    return Object(row_x, row_y, row_z, vec4(1.0));
}

#if NEEDS_COLOR
vec4 tinted(vec4 vertex_color) {
    precise vec4 product = base_color * vertex_color;
    if (VIEW == VIEW_OBJECTS) product.rgb = color_of_number(gl_InstanceIndex);
    if (VIEW == VIEW_CLUSTERS) product.rgb = vertex_color.rgb;
    return product;
}
#endif
