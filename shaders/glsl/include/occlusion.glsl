#include "screen_bounds.glsl"
#include "pyramid.glsl"

READ(uint, pyramid);

// At most this many words along each side are read. More than two lets a finer level answer.
const uint MAX_SPAN = 4;

// With no level above the base, what spans more words than this is taken to be visible.
const uint MAX_GRID_WORDS = 1024;

// The rasteriser interpolates depth with its own rounding, which must not reach past our bound.
const float DEPTH_SLACK = 1.0 + 1.0 / 4096.0;

uint nearest_code(ScreenBounds bounds) {
    return code_rounded_nearer(max(bounds.nearest, 0.0) * DEPTH_SLACK);
}

// Whether everything drawn so far is strictly nearer, all over the bounds. False off screen.
bool is_occluded(ScreenBounds bounds) {
    if (!bounds.bounded) return false;
    // A rectangle between pixel centres is tested at those on either side.
    vec2 first_pixel = max(min(bounds.first, bounds.last), 0.0);
    vec2 last_pixel = min(max(bounds.first, bounds.last), vec2(view.size - 1));
    if (any(greaterThan(first_pixel, last_pixel))) return false;

    uvec2 first = uvec2(first_pixel) / TILE_SIZE, last = uvec2(last_pixel) / TILE_SIZE;
    uint level = 0;
#if FLAT_GRID
    if ((last.x - first.x + 1) * (last.y - first.y + 1) > MAX_GRID_WORDS) return false;
#else
    while (any(greaterThanEqual(last - first, uvec2(MAX_SPAN)))) {
        first >>= 1;
        last >>= 1;
        level++;
    }
#endif

    uint nearest = nearest_code(bounds), origin = word_index(level, uvec2(0)), side = view.pyramid_side >> level;
    for (uvec2 texel = first; texel.y <= last.y;) {
        if (nearest > farthest_of(pyramid[origin + texel.y * side + texel.x])) return false;
        texel = texel.x < last.x ? uvec2(texel.x + 1, texel.y) : uvec2(first.x, texel.y + 1);
    }
    return true;
}

bool is_off_screen(ScreenBounds bounds) {
    return any(lessThan(bounds.last, vec2(0.0))) || any(greaterThan(bounds.first, vec2(view.size - 1)));
}

// The same as is_occluded, and tighter for a small rectangle: one pixel of sky leaves a whole tile open to what is far off.
bool is_occluded_by_pixels(ScreenBounds bounds) {
    if (is_occluded(bounds)) return true;
#if MAX_TESTED_PIXELS
    vec2 low = max(bounds.first, 0.0), high = min(bounds.last, vec2(view.size - 1)), sides = high - low + 1.0;
    if (!bounds.bounded || is_off_screen(bounds)) return false;
    if (any(lessThan(sides, vec2(1.0)))) return true;
    if (!(sides.x * sides.y <= MAX_TESTED_PIXELS)) return false;

    uint nearest = nearest_code(bounds);
    uvec2 first = uvec2(low), last = uvec2(high);
    uint origin = pixel_word_index(uvec2(0)), row = pixel_word_index(uvec2(0, 1)) - origin;
    for (uvec2 pair = uvec2(first.x / 2, first.y); pair.y <= last.y;) {
        uint word = pyramid[origin + pair.y * row + pair.x];
        if (2 * pair.x >= first.x && nearest > (word & 0xffff) || 2 * pair.x < last.x && nearest > word >> 16) return false;
        pair = pair.x < last.x / 2 ? uvec2(pair.x + 1, pair.y) : uvec2(first.x / 2, pair.y + 1);
    }
    return true;
#else
    return false;
#endif
}

// The occlusion test of a whole object.
bool may_show(Object object, Mesh mesh) {
    ScreenBounds bounds = screen_bounds_of(clip_box(object, mesh.center, mesh.half_extent));
    return !covers_no_pixel(bounds) && !is_occluded_by_pixels(bounds);
}
