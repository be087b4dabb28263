// Which pixels of a block a triangle covers, exactly and by Vulkan's fill rule, in 32-bit integers.
#include "blocks.glsl"
#include "checkerboard.glsl"

// Positive if clockwise on screen. Where the integers overflow, the floats are far from 0.
float twice_area(ivec2 a, ivec2 b, ivec2 c) {
    ivec2 u = b - a, v = c - a;
    precise float rough = float(u.x) * float(v.y) - float(u.y) * float(v.x);
    return abs(rough) > 1e9 ? rough : float(u.x * v.y - u.y * v.x);
}

// A function of a block's pixels that is 0 along an edge, and grows into the triangle.
struct Edge {
    ivec2 step;
    // At the first pixel: a whole number that is negative just where the pixel is outside, and the true value.
    int whole;
    float value;
};

// `side` is 1 for a clockwise triangle, and otherwise -1.
Edge edge_between(ivec2 from, ivec2 to, int side, ivec2 origin) {
    ivec2 step = side * ivec2(from.y - to.y, to.x - from.x), pixels = origin - (from >> 8), rest = from & GRID - 1;
    // Of two triangles, a pixel on their edge goes to the one whose top or left that is.
    int bias = int(!(step.x > 0 || (step.x == 0 && step.y > 0)));
    int fine = -(step.x * rest.x + step.y * rest.y) - bias;
    precise float rough = float(step.x) * float(pixels.x) + float(step.y) * float(pixels.y) + float(fine) / GRID;
    bool is_far = abs(rough) > 5e8;
    int whole = is_far ? int(sign(rough) * 5e8) : step.x * pixels.x + step.y * pixels.y + (fine >> 8);
    precise float value = is_far ? rough : float(whole) + float((fine & GRID - 1) + bias) / GRID;
    return Edge(step, whole, value);
}

int value_at(Edge edge, int bit) {
    return edge.whole + edge.step.x * (bit & 3) + edge.step.y * (bit >> 2);
}

uint covered(Edge a, Edge b, Edge c) {
    uint outside = 0;
    for (int bit = 0; bit < 16; bit++) outside |= uint(value_at(a, bit) | value_at(b, bit) | value_at(c, bit)) >> 31 << bit;
    return ~outside & 0xffff;
}

// The coverage stage: the pixels of a block that any triangle may have. What it leaves out costs nothing more.
uint coverage_shader(ivec2 origin) {
    uint kept = 0;
    for (int bit = 0; bit < 16; bit++) {
        ivec2 pixel = origin + pixel_in_block(bit);
        kept |= uint(all(lessThan(pixel, view.size)) && !is_gap(pixel)) << bit;
    }
    return kept;
}
