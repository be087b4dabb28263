// A bin is a *strip*: a whole column of blocks, or a whole row. It has a bit for each triangle of the chunk, set
// if the triangle's bounds cross it. A block's triangles are those in both of its strips, in primitive order.
//
// Those bits are level 2. Levels 1 and 0 have a bit for each word below that is not 0, so only they need clearing.
#include "blocks.glsl"

// A block's column and row.
uvec2 strips_of(uvec2 block) {
    return block + uvec2(0, block_counts().x);
}

uint bin_word(uint level, uint word, uint strip) {
    uint first = level == 0 ? 0 : level == 1 ? TOP_WORDS : 33 * TOP_WORDS;
    return (first + word) * (block_counts().x + block_counts().y) + strip;
}

// In the map of the tiles that a chunk touches, which has a bit for each.
uint touched_word(uvec2 tile) {
    return tile.y * ((tile_counts().x + 31) / 32) + tile.x / 32;
}

// A triangle's first and last blocks, in 16 bits each. This one is in no strip.
const uvec2 NO_BOX = uvec2(0xffff);
