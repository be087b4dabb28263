#include "footprint.glsl"
#include "pyramid.glsl"

READ(uint, pyramid);

// At most this many words along each side are read. More than two lets a finer level answer.
const uint MAX_SPAN = 4;

// The rasteriser interpolates depth with its own rounding, which must not reach past our bound.
const float DEPTH_SLACK = 1.0 + 1.0 / 4096.0;

// Whether everything drawn so far is strictly nearer, at every pixel of the footprint.
bool is_hidden(Footprint footprint) {
    if (!footprint.bounded) return false;
    vec2 first_pixel = max(footprint.first, 0.0), last_pixel = min(footprint.last, vec2(view.size - 1));
    if (any(greaterThan(first_pixel, last_pixel))) return true;

    uvec2 first = uvec2(first_pixel) / TILE_SIZE, last = uvec2(last_pixel) / TILE_SIZE;
    uint level = 0;
    while (any(greaterThanEqual(last - first, uvec2(MAX_SPAN)))) {
        first >>= 1;
        last >>= 1;
        level++;
    }

    uint farthest = 0xffff;
    for (uint y = first.y; y <= last.y; y++) {
        for (uint x = first.x; x <= last.x; x++) {
            farthest = min(farthest, farthest_of(pyramid[word_index(level, uvec2(x, y))]));
        }
    }
    return code_rounded_nearer(max(footprint.nearest, 0.0) * DEPTH_SLACK) <= farthest;
}
