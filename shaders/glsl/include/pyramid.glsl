// The depth pyramid: one word per tile, holding its nearest depth above its farthest, as HTILE does.
// Depth is reversed, so nearer is larger.
#include "common.glsl"

// A depth code is a float of 5 exponent and 11 mantissa bits that spans 2^-31 to 1, so its error is
// 0.05% of the distance at any distance. Code 0 is infinitely far. Codes order as depths do.
const uint CODE_BIAS = 96u << 23;
const uint CODE_SHIFT = 12;

uint code_rounded_farther(float depth) {
    return (max(floatBitsToUint(depth), CODE_BIAS) - CODE_BIAS) >> CODE_SHIFT;
}

uint code_rounded_nearer(float depth) {
    return code_rounded_farther(min(depth, 1.0)) + 1;
}

uint tile_word(uint nearest, uint farthest) { return nearest << 16 | farthest; }
uint nearest_of(uint word) { return word >> 16; }
uint farthest_of(uint word) { return word & 0xffff; }

// Rounded up at every level, so that an odd size loses no last row or column.
uvec2 level_size(uint level) {
    return ((view.size - 1) / TILE_SIZE >> level) + 1;
}

// Levels follow one another as squares of halving side: a geometric series.
uint word_index(uint level, uvec2 texel) {
    uint side = view.pyramid_side >> level;
    return (view.pyramid_side * view.pyramid_side - side * side) / 3 * 4 + texel.y * side + texel.x;
}

// With `pixel-test`, each pixel's code follows the top level, two to a word.
uint pixel_word_index(uvec2 pixel) {
    return view.pyramid_side * view.pyramid_side / 3 * 4 + 1 + (pixel.y * level_size(0).x * TILE_SIZE + pixel.x) / 2;
}
