#version 460
// Lists the tiles that a chunk touches, and sizes the tile stage for them. Their order changes no pixel.
#include "bins.glsl"
#include "compute.glsl"

layout(push_constant) uniform Push { uint chunk; };
READ(DispatchSize, dispatch_sizes);
READ(uint, touched);
WRITE(uint, tiles);
WRITE(DispatchSize, tile_dispatch);

void main() {
    uvec2 tile = uvec2(invocation() % tile_counts().x, invocation() / tile_counts().x);
    if (tile.y >= tile_counts().y || (touched[touched_word(tile)] >> tile.x % 32 & 1) == 0) return;
    uint place = atomicAdd(tile_dispatch[0].count, 1);
    tiles[place] = tile.y << 16 | tile.x;
    if (place % TILES_IN_GROUP == 0) atomicAdd(tile_dispatch[0].groups_x, 1);
    if (place == 0) {
        tile_dispatch[0].groups_y = tile_dispatch[0].groups_z = 1;
        tile_dispatch[0].first = (dispatch_sizes[3 * chunk].count - 1) / (32 * 32 * 32) + 1;
    }
}
