// `legend.rs` says what each view's colours stand for.
#include "common.glsl"
#include "palette.glsl"

vec3 ramp(float step) {
    step = clamp(step, 0.0, 7.0);
    return mix(RAMP[int(step)], RAMP[min(int(step) + 1, 7)], fract(step));
}

vec3 color_of_number(uint number) {
    number *= 0x9e3779b1u;
    return KINDS[(number >> 16) % 7] * (0.45 + float(number >> 27) / 48.0);
}

vec3 bucket_color(uint bucket) {
    return KINDS[bucket];
}

// Enough light to show shape, and little enough to keep the colour.
vec3 softly_lit(vec3 color, vec3 normal) {
    return color * (0.4 + 0.6 * abs(dot(normalize(normal), normalize(vec3(0.3, 0.8, 0.52)))));
}
