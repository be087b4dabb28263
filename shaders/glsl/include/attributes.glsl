// A vertex's other attributes, from the storage buffers of a geometry buffer.
#include "geometry_buffer.glsl"

READ(uint, attributes);
READ(vec2, second_uvs);

void read_attributes(uint vertex, out vec3 normal, out vec2 uv, out vec4 color) {
    uint first = vertex * ATTRIBUTE_STRIDE + ATTRIBUTE_OFFSET;
#if PACKED
    normal = unpackSnorm4x8(attributes[first]).xyz;
    uv = unpackHalf2x16(attributes[first + 1]);
    color = unpackUnorm4x8(attributes[first + 2]);
#else
#define WORD(offset) uintBitsToFloat(attributes[first + offset])
    normal = vec3(WORD(0), WORD(1), WORD(2));
    uv = vec2(WORD(3), WORD(4));
    color = vec4(WORD(5), WORD(6), WORD(7), WORD(8));
#endif
}
