#version 460
// What frozen culling removed, in the colour of the test that removed it.
#define VARYING in
#include "colors.glsl"
#include "encoding.glsl"
#include "varyings.glsl"

// Four bits for each triangle of the scene.
READ(uint, triangle_cull_reasons);

layout(location = 0) out vec4 result;

void main() {
#if OBJECT_CULL_REASON
    uint reason = OBJECT_CULL_REASON;
#else
    uint triangle = first_triangle_bit + gl_PrimitiveID, reason = triangle_cull_reasons[triangle / 8] >> triangle % 8 * 4 & 15;
    if (reason == 0) discard;
#endif
    result = vec4(encoded(softly_lit(KINDS[reason - 1], surface_normal) + surface_color.rgb * view.zero), 1.0);
}
