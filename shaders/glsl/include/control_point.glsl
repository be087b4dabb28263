// What a patch's corner carries through the tessellation stages.
#include "varyings.glsl"

struct ControlPoint {
    vec3 position, smooth_normal;
    vec4 row_x, row_y, row_z;
    // As in a QueuedPatch. The hull baseline fills them in its control shader.
    uint factors, levels;
#if SHADED
    vec3 normal;
#endif
#if NEEDS_UV
    vec2 uv;
#endif
#if NEEDS_SECOND_UV
    vec2 second_uv;
#endif
#if NEEDS_COLOR
    vec4 color;
#endif
};

#define PATCH_OF(points) Patch( \
    mat3(points[0].position, points[1].position, points[2].position), \
    mat3(points[0].smooth_normal, points[1].smooth_normal, points[2].smooth_normal))
#define OBJECT_OF(points) Object(points[0].row_x, points[0].row_y, points[0].row_z, vec4(1.0))
