// A relief's heights are read from a buffer and filtered here, so that every stage gets the same bits.
#include "common.glsl"

READ(Relief, reliefs);
READ(float, heights);

// The height at a point of the mesh, and its slope along X and Z.
vec3 relief_at(Relief relief, vec3 position) {
    precise vec2 place = position.xz * relief.density;
    precise vec2 t = place - floor(place);
    uvec2 low = uvec2(ivec2(floor(place))) & relief.side - 1, high = low + 1 & relief.side - 1;
    uvec2 rows = relief.first_height + uvec2(low.y, high.y) * relief.side;
    vec2 left = vec2(heights[rows.x + low.x], heights[rows.y + low.x]);
    vec2 right = vec2(heights[rows.x + high.x], heights[rows.y + high.x]);

    precise vec2 across = left + (right - left) * t.x;
    precise float height = across.x + (across.y - across.x) * t.y;
    return vec3(height, vec2(mix(right.x - left.x, right.y - left.y, t.y), across.y - across.x) * relief.density);
}

vec3 displaced(vec3 position, vec3 direction, float height) {
    precise vec3 moved = position + direction * height;
    return moved;
}
