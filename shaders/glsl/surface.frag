#version 460
// The prepass, the colour pass and the counting passes share this shader, and so its alpha test.
#define VARYING in
#include "checkerboard.glsl"
#include "encoding.glsl"
#include "varyings.glsl"
#include "material.glsl"
#include "extra_work.glsl"
#if COUNTS_QUADS
#include "quad.glsl"
#endif
#if VIEW
#include "surface_views.glsl"
#endif

#if MARKS_VISIBLE
// For the oracle: a bit for each triangle that shows. This variant writes no depth, so it may test early.
layout(early_fragment_tests) in;
WRITE(uint, visible_triangles);
#endif

#if SHADED || COUNTS
layout(location = 0) out vec4 result;
#endif

void main() {
    bool in_gap = is_gap(ivec2(gl_FragCoord.xy));
#if COUNTS && COUNT_CHANNEL == 0
    // A fragment that is only discarded has still been through the shader, and counts as shaded.
    result = vec4(1.0, SHADES_GAPS == 1 && in_gap, 0.0, 0.0);
    return;
#endif
#if COUNTS_QUADS
    float shader_runs = 4.0 / live_lanes();
#endif
    // A whole quad may leave at once. Half of one has to stay, for the other half's derivatives.
    if (CHECKERBOARD == 2 && in_gap) discard;
#if NEEDS_COLOR
    vec4 base = albedo();
#endif
#if VIEW == VIEW_SHADOWS
    vec3 color = view_color() + surface_normal * view.zero;
#elif VIEW
    vec3 color = softly_lit(view_color(), surface_normal);
#elif VERTEX_LIT && GLOSSY
    vec3 color = as_seen(base.rgb * surface_light + surface_highlight, gl_FragCoord);
#elif VERTEX_LIT
    vec3 color = as_seen(base.rgb * surface_light, gl_FragCoord);
#elif SHADED
    vec3 color = shade(base.rgb, surface_normal, gl_FrontFacing, gl_FragCoord);
#endif
    if (CHECKERBOARD == 1 && in_gap) discard;
#if MASKED
    if (base.a < alpha_cutoff) discard;
#endif

#if SHADED
#if EXTRA_WORK
    color += extra_work(gl_FragCoord.x + gl_FragCoord.y);
#endif
    result = vec4(encoded(color), BLENDED == 1 ? base.a : 1.0);
#elif COUNTS
    result = vec4(equal(ivec4(0, 1, 2, 3), ivec4(COUNT_CHANNEL)));
#if COUNTS_QUADS
    result.a = shader_runs;
#endif
#elif MARKS_VISIBLE
    uint bit = first_triangle_bit + gl_PrimitiveID;
    atomicOr(visible_triangles[bit / 32], 1u << bit % 32);
#endif
}
