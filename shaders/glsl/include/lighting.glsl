#include "common.glsl"

const vec3 TO_SUN = normalize(vec3(0.45, 0.72, 0.53));
const vec3 SUNLIGHT = vec3(1.0, 0.91, 0.76) * 0.95;
const vec3 SKYLIGHT = vec3(0.36, 0.44, 0.58);
const vec3 GROUNDLIGHT = vec3(0.26, 0.24, 0.22);
const vec3 HORIZON = vec3(0.70, 0.78, 0.88);
const vec3 ZENITH = vec3(0.16, 0.34, 0.72);

vec3 light_on(vec3 normal) {
    return SUNLIGHT * max(dot(normal, TO_SUN), 0.0) + mix(GROUNDLIGHT, SKYLIGHT, normal.y * 0.5 + 0.5);
}

vec3 through_haze(vec3 color, float depth) {
    float thickness = view.haze * depth;
    return mix(HORIZON, color, 1.0 / (1.0 + thickness * thickness));
}

vec3 sky(vec3 ray) {
    float low = 1.0 - max(ray.y, 0.0);
    float glow = 0.004 / (1.012 - dot(ray, TO_SUN));
    return mix(ZENITH, HORIZON, low * low * low) + SUNLIGHT * glow * (1.0 - low);
}
