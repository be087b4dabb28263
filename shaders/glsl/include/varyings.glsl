// What the last geometry stage hands to surface.frag. The includer defines VARYING as `in` or `out`.
// A variant carries only what it needs: SHADED to light, MASKED to cut out, TEXTURED to sample.

#define NEEDS_COLOR (SHADED || MASKED)
#define NEEDS_UV (NEEDS_COLOR && TEXTURED)

#if SHADED
layout(location = 0) VARYING vec3 surface_normal;
#endif
#if NEEDS_UV
layout(location = 1) VARYING vec2 surface_uv;
#endif
#if NEEDS_COLOR
layout(location = 2) VARYING vec4 surface_color;
#endif
