#version 460
// The binning stage: an invocation for each word of 32 triangles, which it alone writes in every strip.
#include "bins.glsl"
#include "compute.glsl"

layout(push_constant) uniform Push { uint chunk; };
READ(DispatchSize, dispatch_sizes);
READ(uvec2, boxes);
WRITE(uint, bins);
WRITE(uint, touched);

// Returns the first and last strips that any of the word's triangles crosses.
uvec2 bin_along(int axis, uint word, uint count) {
    uint spans[32], first = 0xffff, last = 0;
    for (uint i = 0; i < 32; i++) {
        spans[i] = 32 * word + i < count ? boxes[32 * word + i][axis] : NO_BOX[axis];
        first = min(first, spans[i] & 0xffff);
        last = max(last, spans[i] >> 16);
    }
    for (uint place = first; place <= last; place++) {
        uint bits = 0, strip = strips_of(uvec2(place))[axis];
        for (uint i = 0; i < 32; i++) bits |= uint(place >= (spans[i] & 0xffff) && place <= spans[i] >> 16) << i;
        if (bits == 0) continue;
        bins[bin_word(2, word, strip)] = bits;
        bool was_empty = atomicOr(bins[bin_word(1, word / 32, strip)], 1u << word % 32) == 0;
        if (was_empty) atomicOr(bins[bin_word(0, word / 1024, strip)], 1u << word / 32 % 32);
    }
    return uvec2(first, last);
}

void main() {
    uint count = dispatch_sizes[3 * chunk].count;
    if (32 * invocation() >= count) return;
    uvec2 columns = bin_along(0, invocation(), count) / TILE_BLOCKS, rows = bin_along(1, invocation(), count) / TILE_BLOCKS;
    for (uint y = rows.x; y <= rows.y; y++) {
        for (uint x = columns.x; x <= columns.y; x = (x | 31) + 1) {
            atomicOr(touched[touched_word(uvec2(x, y))], ~0u << x % 32 & ~0u >> 31 - min(columns.y, x | 31) % 32);
        }
    }
}
