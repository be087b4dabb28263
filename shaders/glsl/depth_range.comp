#version 460
#extension GL_EXT_samplerless_texture_functions : require
// The nearest and the farthest depth that the camera sees, the sky aside. One invocation takes a tile.
#include "compute.glsl"

uniform texture2D depth;
// The nearest's bits, and the complement of the farthest's. They start out zeroed.
WRITE(uint, range);

void main() {
    uint columns = (view.size.x + TILE_SIZE - 1) / TILE_SIZE;
    uvec2 corner = uvec2(invocation() % columns, invocation() / columns) * TILE_SIZE;
    if (corner.y >= view.size.y) return;
    uvec2 own = uvec2(0);
    for (uint index = 0; index < TILE_SIZE * TILE_SIZE; index++) {
        float z = texelFetch(depth, ivec2(min(corner + uvec2(index % TILE_SIZE, index / TILE_SIZE), view.size - 1)), 0).x;
        if (z > 0.0) own = max(own, uvec2(floatBitsToUint(z), ~floatBitsToUint(z)));
    }
    atomicMax(range[0], own.x);
    atomicMax(range[1], own.y);
}
