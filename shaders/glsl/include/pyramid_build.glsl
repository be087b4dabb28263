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

// A pixel past the edge stands for the last one, and so adds nothing.
ivec2 within_target(uvec2 pixel) {
    return ivec2(min(pixel, view.size - 1));
}

// The word of a square of pixels within one tile. With KEEPS_PIXELS, it stores each pixel's depth too.
uint square_word(uvec2 first, uint side) {
    float nearest = 0.0, farthest = 1.0;
    for (uint y = 0; y < side; y++) {
        uint row = pixel_word_index(first + uvec2(0, y));
        for (uint x = 0; x < side; x += 2) {
            ivec2 left = within_target(first + uvec2(x, y)), right = within_target(first + uvec2(x + 1, y));
            // abs() makes -0 into +0, whose bits order correctly.
            vec2 pair = abs(vec2(texelFetch(depth, left, 0).x, texelFetch(depth, right, 0).x));
            nearest = max(nearest, max(pair.x, pair.y));
            // Nothing can show in a gap.
            pair = mix(pair, vec2(1.0), bvec2(is_gap(left), is_gap(right)));
            farthest = min(farthest, min(pair.x, pair.y));
#if KEEPS_PIXELS
            pyramid[row + x / 2] = code_rounded_farther(pair.y) << 16 | code_rounded_farther(pair.x);
#endif
        }
    }
    return tile_word(code_rounded_nearer(nearest), code_rounded_farther(farthest));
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
