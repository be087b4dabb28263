// A height map's heights are read from a buffer and filtered here, so that every stage gets the same bits.
#include "common.glsl"

READ(HeightMap, height_maps);
READ(float, heights);

// The height at a point of the mesh, and its slope along X and Z.
vec3 height_at(HeightMap height_map, vec3 position) {
    precise vec2 place = position.xz * height_map.density;
    precise vec2 t = place - floor(place);
    uvec2 low = uvec2(ivec2(floor(place))) & height_map.side - 1, high = low + 1 & height_map.side - 1;
    uvec2 rows = height_map.first_height + uvec2(low.y, high.y) * height_map.side;
    vec2 left = vec2(heights[rows.x + low.x], heights[rows.y + low.x]);
    vec2 right = vec2(heights[rows.x + high.x], heights[rows.y + high.x]);

    precise vec2 across = left + (right - left) * t.x;
    precise float height = across.x + (across.y - across.x) * t.y;
    return vec3(height, vec2(mix(right.x - left.x, right.y - left.y, t.y), across.y - across.x) * height_map.density);
}

vec3 displaced(vec3 position, vec3 direction, float height) {
    precise vec3 moved = position + direction * height;
    return moved;
}
