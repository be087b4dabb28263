#version 460
// The tile stage: an invocation for each block of the listed tiles. It draws the block's
// triangles in primitive order and alone owns its pixels, so blending needs no lock.
#include "bins.glsl"
#include "compute.glsl"
#include "fragments.glsl"
#if NEEDS_COLOR
#include "material.glsl"
#endif
#include "extra_work.glsl"

// Its `first` is how many words of the bins' top level the chunk uses.
READ(DispatchSize, dispatch_sizes);
READ(uint, tiles);
READ(Corner, corners);
READ(uint, polygons);
READ(uint, bins);
WRITE(vec4, depths);
// Half floats, with the colour multiplied by alpha. When fragments are counted: rasterised, then opaque and blended in 16 bits each.
WRITE(uvec2, colors);

uvec2 strips;
// At each level of the bins, from the top: the word in hand, and its bits that are still to be visited.
uvec3 words = uvec3(0), pending = uvec3(0);
uint next_top = 0, top_words;

int take_lowest(inout uint bits) {
    int bit = findLSB(bits);
    bits &= bits - 1;
    return bit;
}

bool has_triangle() {
    while (pending.z == 0) {
        uint level = pending.y != 0 ? 2 : pending.x != 0 ? 1 : 0;
        if (level == 0 && next_top == top_words) break;
        uint word = level == 2 ? 32 * words.y + take_lowest(pending.y) : level == 1 ? 32 * words.x + take_lowest(pending.x) : next_top++;
        bvec3 is_level = equal(uvec3(0, 1, 2), uvec3(level));
        words = mix(words, uvec3(word), is_level);
        pending = mix(pending, uvec3(bins[bin_word(level, word, strips.x)] & bins[bin_word(level, word, strips.y)]), is_level);
    }
    return pending.z != 0;
}

void write_color(uint pixel, vec4 color) {
    color = BLENDS == 1 ? vec4(clamp(color.rgb, 0.0, 1.0), 1.0) * clamp(color.a, 0.0, 1.0) : vec4(color.rgb, 1.0);
    if (BLENDS == 1) color += vec4(unpackHalf2x16(colors[pixel].x), unpackHalf2x16(colors[pixel].y)) * (1.0 - color.a);
    colors[pixel] = uvec2(packHalf2x16(color.rg), packHalf2x16(color.ba));
}

#if NEEDS_COLOR
// Shades the fragments of `mask`, and returns those that the alpha test keeps.
uint shade_fragments(uint mask, FanTriangle fan, Corner a, Corner b, Corner c, bool is_front, ivec2 origin) {
    vec3 inverse_w = vec3(a.inverse_w, b.inverse_w, c.inverse_w);
    precise mat3 weights = matrixCompMult(fan.shares, mat3(inverse_w, inverse_w, inverse_w));
    Varyings at_a = varyings_of(a), at_b = varyings_of(b), at_c = varyings_of(c);
    for (uint rest = mask; rest != 0;) {
        int bit = take_lowest(rest);
        vec4 coord = vec4(origin + pixel_in_block(bit) + 0.5, 0.0, interpolate(weights, at_a, at_b, at_c, pixel_in_block(bit)));
        vec4 base = albedo();
        if (MASKED == 1 && base.a < alpha_cutoff) {
            mask ^= 1u << bit;
            continue;
        }
#if SHADED
        vec3 color = shade(base.rgb, surface_normal, is_front, coord);
#if EXTRA_WORK
        color += extra_work(coord.x + coord.y);
#endif
        write_color(pixel_number(origin + pixel_in_block(bit)), vec4(color, BLENDED == 1 ? base.a : 1.0));
#endif
    }
    return mask;
}
#endif

void main() {
    uint listed = invocation() / (TILE_BLOCKS * TILE_BLOCKS);
    if (listed >= dispatch_sizes[0].count) return;
    uvec2 tile = uvec2(tiles[listed] & 0xffff, tiles[listed] >> 16);
    uvec2 block = TILE_BLOCKS * tile + uvec2(invocation(), invocation() / TILE_BLOCKS) % TILE_BLOCKS;
    if (any(greaterThanEqual(block, block_counts()))) return;
    strips = strips_of(block);
    top_words = dispatch_sizes[0].first;
    if (!has_triangle()) return;

    ivec2 origin = ivec2(block) * BLOCK_SIZE;
    uint allowed = coverage_shader(origin);
    vec4 stored[BLOCK_SIZE];
    for (int row = 0; row < BLOCK_SIZE; row++) stored[row] = depths[pixel_number(origin + ivec2(0, row)) / BLOCK_SIZE];

    // A polygon is drawn as a fan, of which `last` is the last corner so far.
    uint first = 0, last = 0, polygon = 0;
    while (true) {
        // Each invocation goes on to its next piece that shows, so that those of a subgroup shade together.
        FanTriangle fan;
        uint mask = 0;
        while (mask == 0) {
            if (++last >= first + corner_count(polygon)) {
                if (!has_triangle()) break;
                uint triangle = 32 * words.z + take_lowest(pending.z);
                polygon = polygons[triangle];
                first = MAX_CORNERS * triangle;
                last = first + 2;
            }
            Corner a = corners[first], b = corners[last - 1], c = corners[last];
            ivec2 p = place_of(a), q = place_of(b), r = place_of(c);
            float area = twice_area(p, q, r);
            int side = int(sign(area));
            Edge facing_a = edge_between(q, r, side, origin), facing_b = edge_between(r, p, side, origin), facing_c = edge_between(p, q, side, origin);
            uint coverage = covered(facing_a, facing_b, facing_c) & allowed;
            fan = fan_triangle(facing_a, facing_b, facing_c, abs(area), vec3(a.depth, b.depth, c.depth));
            for (int bit = 0; bit < 16; bit++) {
                float depth = depth_at(fan, bit);
                mask |= uint(AT_EQUAL_DEPTH == 1 ? depth == stored[bit / 4][bit % 4] : depth >= stored[bit / 4][bit % 4]) << bit;
            }
            mask &= coverage;
#if COUNTS
            while (coverage != 0) colors[pixel_number(origin + pixel_in_block(take_lowest(coverage)))].x += 1;
#endif
        }
        if (mask == 0) break;

#if NEEDS_COLOR
        mask = shade_fragments(mask, fan, corners[first], corners[last - 1], corners[last], faces_front(polygon), origin);
#endif
#if WRITES_DEPTH
        for (int bit = 0; bit < 16; bit++) {
            if ((mask >> bit & 1) != 0) stored[bit / 4][bit % 4] = depth_at(fan, bit);
        }
#endif
#if COUNTS
        while (mask != 0) colors[pixel_number(origin + pixel_in_block(take_lowest(mask)))].y += 1u << 16 * (COUNT_CHANNEL - 1);
#endif
    }
#if WRITES_DEPTH
    for (int row = 0; row < BLOCK_SIZE; row++) depths[pixel_number(origin + ivec2(0, row)) / BLOCK_SIZE] = stored[row];
#endif
}
