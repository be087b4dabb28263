#version 460
#extension GL_EXT_samplerless_texture_functions : require
// Notes, for each tile of each cascade, how far from the sun the camera sees anything in it. One invocation takes a
// tile of the camera's depth.
#include "cascades.glsl"
#include "compute.glsl"

uniform texture2D depth;
// The bits of a float, which order as it does. They start out zeroed, for no receiver.
WRITE(uint, farness);

// The fragment shader rounds in its own way, so a point this near the end of a cascade counts for the next too.
const float OVERLAP = 1.001;

void main() {
    uint columns = (view.size.x + TILE_SIZE - 1) / TILE_SIZE, side = tiles_across();
    uvec2 corner = uvec2(invocation() % columns, invocation() / columns) * TILE_SIZE;
    if (corner.y >= view.size.y) return;
    // Neighbouring pixels mostly fall in one tile, and share one atomic.
    uint pending_tile = 0, pending = 0;
    for (uint index = 0; index < TILE_SIZE * TILE_SIZE; index++) {
        uvec2 pixel = min(corner + uvec2(index % TILE_SIZE, index / TILE_SIZE), view.size - 1);
        float z = texelFetch(depth, ivec2(pixel), 0).x;
        if (z <= 0.0) continue;
        vec3 point = point_at(vec2(pixel) + 0.5, z);
        for (uint cascade = cascade_at(point, 1.0 / OVERLAP), last = cascade_at(point, OVERLAP); cascade <= last; cascade++) {
            vec3 place = to_shadow_map(point, cascade);
            uvec2 tile = uvec2(clamp(place.xy * cascades.right.w / TILE_SIZE, 0.0, side - 1.0));
            uint number = (cascade * side + tile.y) * side + tile.x;
            if (number != pending_tile && pending != 0) atomicMax(farness[pending_tile], pending);
            pending = max(number == pending_tile ? pending : 0, floatBitsToUint(max(1.0 - place.z, 1e-9)));
            pending_tile = number;
        }
    }
    if (pending != 0) atomicMax(farness[pending_tile], pending);
}
