#version 460
// The prepass, the colour pass and the counting passes share this shader, and so its alpha test.
#define VARYING in
#include "encoding.glsl"
#include "lighting.glsl"
#include "varyings.glsl"
#include "work.glsl"

uniform sampler2D base_color_texture;

#if MARKS
// For the oracle: a bit for each triangle that shows. This variant writes no depth, so it may test early.
layout(early_fragment_tests) in;
WRITE(uint, marks);
#endif

#if SHADED || defined(COUNT_CHANNEL)
layout(location = 0) out vec4 result;
#endif

void main() {
#if NEEDS_COLOR
    precise vec4 albedo = surface_color;
#endif
#if NEEDS_UV && (SAMPLES || MASKED)
    albedo *= texture(base_color_texture, surface_uv);
#elif NEEDS_UV
    albedo.rg += surface_uv * view.zero;
#endif
#if MASKED
    if (albedo.a < alpha_cutoff) discard;
#endif

#if SHADED
    if (VIEW == VIEW_BUCKETS) albedo.rgb = surface_color.rgb;
#if LIT
    vec3 normal = normalize(surface_normal);
#if DOUBLE_SIDED
    if (!gl_FrontFacing) normal = -normal;
#endif
    vec3 color = through_haze(albedo.rgb * light_on(normal), 1.0 / gl_FragCoord.w);
#else
    // A simpler shader still reads every input, or the compiler would simplify the vertex shader too.
    vec3 color = albedo.rgb + surface_normal * view.zero;
#endif
#if EXTRA_WORK
    color += extra_work(gl_FragCoord.x + gl_FragCoord.y);
#endif
    result = vec4(encoded(color), BLENDED == 1 ? albedo.a : 1.0);
#elif defined(COUNT_CHANNEL)
    result = vec4(equal(ivec4(0, 1, 2, 3), ivec4(COUNT_CHANNEL)));
#elif MARKS
    uint mark = first_mark + gl_PrimitiveID;
    atomicOr(marks[mark / 32], 1u << mark % 32);
#endif
}
