// What the last geometry stage hands to surface.frag. That stage defines VARYING as `out`, and it as `in`.
// A variant carries only what it needs: SHADED to light, MASKED to cut out, and a bit of MAPS
// for each map to sample.
#include "common.glsl"

#define BASE_COLOR 0
#define METALLIC_ROUGHNESS 1
#define NORMAL 2
#define OCCLUSION 3
#define EMISSIVE 4
#define HAS(slot) ((MAPS >> slot & 1) != 0)

#define NEEDS_COLOR (SHADED || MASKED)
#define NEEDS_UV (MAPS != 0)
#define NEEDS_SECOND_UV (SECOND_UV_MAPS != 0)

#ifndef OWN_CONSTANTS
layout(push_constant) uniform Push {
    float alpha_cutoff;
    uint height_map_number;
    uint first_triangle_bit;
    float occlusion_strength;
    vec3 emissive_factor;
    float metallic_factor, roughness_factor, normal_scale, specular_factor;
};
#endif

#ifdef VARYING
#if VERTEX_LIT
// A fragment's colour is its albedo times the light, plus the highlight.
layout(location = 0) VARYING vec3 surface_light;
#if GLOSSY
layout(location = 4) VARYING vec3 surface_highlight;
#endif
#elif SHADED
layout(location = 0) VARYING vec3 surface_normal;
#endif
#if NEEDS_UV
layout(location = 1) VARYING vec2 surface_uv;
#endif
#if NEEDS_COLOR && (VERTEX_COLORS || VIEW != 0)
layout(location = 2) VARYING vec4 surface_color;
#elif NEEDS_COLOR
// It is the same all over an object, and so needs no interpolation.
layout(location = 2) flat VARYING vec4 surface_color;
#endif
#if NEEDS_SECOND_UV
layout(location = 3) VARYING vec2 surface_second_uv;
#endif
#if COUNTS_OBJECTS
layout(location = 5) flat VARYING uint surface_object;
#endif
#endif
