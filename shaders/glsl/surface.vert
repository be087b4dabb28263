#version 460
// An ordinary triangle. With DISPLACED it is a patch of factor 1, whose corners are still displaced.
#define VARYING out
#include "height_map.glsl"
#include "vertex_inputs.glsl"
#include "extra_work.glsl"
#include "skinning.glsl"
#if VERTEX_LIT
#include "vertex_lighting.glsl"
#endif

invariant gl_Position;

void main() {
#if SKINNED
    vec3 point, normal;
    deform(gl_VertexIndex, point, normal);
#else
    vec3 point = position;
#endif
#if DISPLACED
    point = displaced(point, smooth_normal, height_at(height_maps[height_map_number], point).x);
#endif
    gl_Position = to_clip(to_relative(this_object(), point));
#if EXTRA_WORK
    gl_Position.x += extra_work(fract(point.x));
#endif
#if VERTEX_LIT && TRIVIAL
    leave_unlit(normal);
#elif VERTEX_LIT
    light_vertex(to_relative(this_object(), point), to_world_normal(this_object(), normal));
#elif SHADED
    surface_normal = TRIVIAL == 1 ? normal : to_world_normal(this_object(), normal);
#endif
#if NEEDS_UV
    surface_uv = uv;
#endif
#if NEEDS_SECOND_UV
    surface_second_uv = second_uv;
#endif
#if COUNTS_OBJECTS
    surface_object = gl_InstanceIndex;
#endif
#if VERTEX_COLORS
    surface_color = tinted(color);
#elif NEEDS_COLOR
    surface_color = tinted(vec4(1.0));
#endif
#if SHADED && VIEW == VIEW_BUCKETS
    surface_color.rgb = bucket_color(BUCKET_FLAT);
#endif
}
