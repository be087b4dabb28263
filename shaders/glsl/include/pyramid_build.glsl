// What both ways of building the depth pyramid share, so that they give the same bits.
#include "checkerboard.glsl"
#include "pyramid.glsl"

uniform texture2D depth;
READ(float, occluder_depths);
// A workgroup may read what its other invocations wrote.
layout(std430) restrict coherent buffer pyramid_block { uint pyramid[]; };

// The word that covers two others.
uint merged(uint a, uint b) {
    return tile_word(max(nearest_of(a), nearest_of(b)), min(farthest_of(a), farthest_of(b)));
}

const uint EMPTY_WORD = 0xffff;

// The word of one pixel. A pixel past the edge stands for the last one, and so adds nothing.
uint pixel_word(uvec2 wanted) {
    ivec2 pixel = ivec2(min(wanted, view.size - 1));
    // abs() makes -0 into +0, whose bits order correctly.
    float z = abs(texelFetch(depth, pixel, 0).x);
    // Nothing can show in a gap.
    return tile_word(code_rounded_nearer(z), code_rounded_farther(is_gap(pixel) ? 1.0 : z));
}

// The word of a square of pixels within one tile. With KEEPS_PIXELS, it stores each pixel's depth too.
uint square_word(uvec2 first, uint side) {
    uint nearest = 0, farthest = 0xffff;
    for (uint y = 0; y < side; y++) {
        for (uint x = 0; x < side; x += 2) {
            uvec2 pixel = first + uvec2(x, y);
            uint left = pixel_word(pixel), right = pixel_word(pixel + uvec2(1, 0));
            nearest = max(nearest, nearest_of(max(left, right)));
            farthest = min(farthest, min(farthest_of(left), farthest_of(right)));
#if KEEPS_PIXELS
            pyramid[pixel_word_index(pixel)] = farthest_of(right) << 16 | farthest_of(left);
#endif
        }
    }
    return tile_word(nearest, farthest);
}

// The word of a tile that the CPU's occluders drew, which know only their farthest depth.
uint occluder_word(uvec2 tile) {
    return tile_word(code_rounded_nearer(1.0), code_rounded_farther(abs(occluder_depths[tile.y * level_size(0).x + tile.x])));
}

// Makes one word of a level from the four below it.
void reduce(uint level, uvec2 texel) {
    uint word = EMPTY_WORD;
    for (uint i = 0; i < 4; i++) {
        uvec2 below = min(texel * 2 + uvec2(i & 1, i >> 1), level_size(level - 1) - 1);
        word = merged(word, pyramid[word_index(level - 1, below)]);
    }
    pyramid[word_index(level, texel)] = word;
}
