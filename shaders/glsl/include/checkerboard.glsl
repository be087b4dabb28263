// Adaptive checkerboard rendering. CHECKERBOARD is the side of a square, or 0.
#include "common.glsl"

// The focus is made of whole quads, so that a gap of 2×2 pixels is always a whole quad too.
bool is_gap(ivec2 pixel) {
#if CHECKERBOARD
    ivec2 doubled = 2 * (pixel | 1) - ivec2(view.size);
    bool is_outside = uint(doubled.x * doubled.x + doubled.y * doubled.y) >= view.focus_diameter * view.focus_diameter;
    return is_outside && (pixel.x / CHECKERBOARD + pixel.y / CHECKERBOARD & 1) != 0;
#else
    return false;
#endif
}
