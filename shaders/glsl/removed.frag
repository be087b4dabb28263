#version 460
// What frozen culling removed, in the colour of the test that removed it.
#define VARYING in
#include "colors.glsl"
#include "encoding.glsl"
#include "varyings.glsl"

// Four bits for each triangle of the scene.
READ(uint, triangle_fates);

layout(location = 0) out vec4 result;

void main() {
#if OBJECT_FATE
    uint fate = OBJECT_FATE;
#else
    uint triangle = first_mark + gl_PrimitiveID, fate = triangle_fates[triangle / 8] >> triangle % 8 * 4 & 15;
    if (fate == 0) discard;
#endif
    result = vec4(encoded(softly_lit(KINDS[fate - 1], surface_normal) + surface_color.rgb * view.zero), 1.0);
}
