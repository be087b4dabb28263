// The queue between the geometry stage and the tiles. Each triangle has MAX_CORNERS places in it.
#include "common.glsl"

// What the vertex shader hands on.
struct Varyings {
    vec3 normal;
    vec4 color, uvs;
};

Varyings weighted(Varyings a, Varyings b, Varyings c, vec3 by) {
    precise vec4 color = a.color * by.x + b.color * by.y + c.color * by.z, uvs = a.uvs * by.x + b.uvs * by.y + c.uvs * by.z;
    return Varyings(mat3(a.normal, b.normal, c.normal) * by, color, uvs);
}

uvec4 packed_normal_and_color(Varyings it) {
    return uvec4(packHalf2x16(it.normal.xy), packHalf2x16(vec2(it.normal.z, it.color.r)), packHalf2x16(it.color.gb), floatBitsToUint(it.color.a));
}

Varyings varyings_of(Corner corner) {
    uvec4 words = corner.normal_and_color;
    vec2 middle = unpackHalf2x16(words.y);
    return Varyings(vec3(unpackHalf2x16(words.x), middle.x), vec4(middle.y, unpackHalf2x16(words.z), uintBitsToFloat(words.w)), corner.uvs);
}

ivec2 place_of(Corner corner) {
    return ivec2(corner.x, corner.y);
}

uint polygon_word(uint corners, bool is_front) { return corners << 1 | uint(is_front); }
uint corner_count(uint polygon) { return polygon >> 1; }
bool faces_front(uint polygon) { return (polygon & 1) != 0; }
