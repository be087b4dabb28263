// The compute rasteriser's picture is cut into tiles, and those into blocks of 4×4 pixels. A mask has a bit for
// each pixel of a block, in rows. The frame buffer is stored in rows of whole blocks' width.
#include "common.glsl"

// Steps of the sub-pixel grid in a pixel.
const int GRID = 256;
const uint TILES_IN_GROUP = GROUP_SIZE / (TILE_BLOCKS * TILE_BLOCKS);

uvec2 block_counts() {
    return (view.size + BLOCK_SIZE - 1) / BLOCK_SIZE;
}

uvec2 tile_counts() {
    return (block_counts() + TILE_BLOCKS - 1) / TILE_BLOCKS;
}

ivec2 pixel_in_block(int bit) {
    return ivec2(bit & 3, bit >> 2);
}

uint pixel_number(ivec2 pixel) {
    return pixel.y * block_counts().x * BLOCK_SIZE + pixel.x;
}
