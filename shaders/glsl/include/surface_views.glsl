// The views in which a surface shows something other than its material.
#include "colors.glsl"

#if VIEW == VIEW_WIREFRAME || VIEW == VIEW_TRIANGLE_SIZE
layout(location = 4) in vec4 surface_triangle;
#endif

vec3 view_color() {
#if VIEW == VIEW_WIREFRAME
    vec3 pixels_to_edges = surface_triangle.xyz / max(fwidth(surface_triangle.xyz), 1e-9);
    return vec3(mix(0.01, 0.8, clamp(1.5 * min(pixels_to_edges.x, min(pixels_to_edges.y, pixels_to_edges.z)), 0.0, 1.0)));
#elif VIEW == VIEW_TRIANGLE_SIZE
    // The smallest are the costly ones, and so the brightest.
    return ramp(6.0 - log2(max(surface_triangle.w, 1e-6)) / 2.0);
#elif VIEW == VIEW_MIP_LEVEL && HAS(BASE_COLOR)
    return ramp(round(textureQueryLod(base_color_map, UV(BASE_COLOR)).x));
#elif VIEW == VIEW_MIP_LEVEL
    return KINDS[7];
#elif VIEW == VIEW_SHADOWS
    return vec3(step(0.5, sunlight_at(gl_FragCoord)));
#elif VIEW == VIEW_CASCADES
    return KINDS[cascade_at(point_at(gl_FragCoord.xy, gl_FragCoord.z), 1.0)] * mix(0.3, 1.0, sunlight_at(gl_FragCoord));
#else
    return surface_color.rgb;
#endif
}
