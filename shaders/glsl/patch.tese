#version 460
#define VARYING out
#include "colors.glsl"
#include "control_point.glsl"
#include "patch.glsl"
#include "height_map.glsl"
#include "extra_work.glsl"

// Vulkan's domain has its origin at the upper left, so `cw` keeps the patch's own winding.
layout(triangles, equal_spacing, cw) in;
layout(location = 0) in ControlPoint corners[];

invariant gl_Position;

#define INTERPOLATE(field) (corners[0].field * weights.x + corners[1].field * weights.y + corners[2].field * weights.z)

void main() {
    Patch p = PATCH_OF(corners);
    Object object = OBJECT_OF(corners);
    uvec4 factors = unpack_bytes(corners[0].factors);
    vec3 weights = SPLIT == 1 ? exact_mix(part_corners(factors.xyz, factors.w), gl_TessCoord) : gl_TessCoord;
    weights = snapped_to_edge(weights, factors.xyz);

    vec3 point = phong_point(p, weights), tilt = vec3(0.0);
#if DISPLACED
    HeightMap height_map = height_maps[height_map_number];
    vec3 height = height_at(height_map, point);
    point = displaced(point, exact_mix(p.smooth_normals, weights), height.x);
    tilt = vec3(height.y, 0.0, height.z);
#endif
    gl_Position = to_clip(to_relative(object, point));
#if EXTRA_WORK
    gl_Position.x += extra_work(weights.x);
#endif

#if SHADED
#if DISPLACED
    // Slopes that are finer than the vertices would only flicker, so they fade with distance.
    float segments_per_texel = view.segments_per_unit * length(object.row_x.xyz) / (height_map.density * gl_Position.w);
    tilt *= clamp(6.0 * segments_per_texel - 0.4, 0.0, 1.0);
#endif
    surface_normal = TRIVIAL == 1 ? INTERPOLATE(normal) : to_world_normal(object, INTERPOLATE(normal) - tilt);
#endif
#if NEEDS_UV
    precise vec2 uv = INTERPOLATE(uv);
    surface_uv = uv;
#endif
#if NEEDS_SECOND_UV
    precise vec2 second_uv = INTERPOLATE(second_uv);
    surface_second_uv = second_uv;
#endif
#if NEEDS_COLOR
    precise vec4 color = INTERPOLATE(color);
    surface_color = color;
#endif
#if SHADED && VIEW == VIEW_BUCKETS
    // Darker towards the corners, so that single patches show.
    surface_color.rgb = bucket_color(bucket_of(factors.xyz)) * (1.4 - dot(weights, weights));
#endif
}
