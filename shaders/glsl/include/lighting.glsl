#include "common.glsl"

const vec3 SUNLIGHT = vec3(1.0, 0.91, 0.76) * 0.95;
const vec3 SKYLIGHT = vec3(0.36, 0.44, 0.58);
const vec3 GROUNDLIGHT = vec3(0.26, 0.24, 0.22);
const vec3 HORIZON = vec3(0.70, 0.78, 0.88);
const vec3 ZENITH = vec3(0.16, 0.34, 0.72);

vec3 ambient(vec3 normal) {
    return mix(GROUNDLIGHT, SKYLIGHT, normal.y * 0.5 + 0.5);
}

// `sunlit` is the share of the sun that no shadow takes.
vec3 light_on(vec3 normal, float occlusion, float sunlit) {
    return SUNLIGHT * sunlit * max(dot(normal, view.to_sun), 0.0) + ambient(normal) * occlusion;
}

// The sun by GGX, with Kelemen and Szirmay-Kalos's visibility. The surroundings are the sky over plain ground,
// blurred towards the ambient light as roughness grows.
vec3 glossy(vec3 albedo, vec3 normal, vec3 to_eye, float roughness, float metallic, float specular, float occlusion, float sunlit) {
    vec3 halfway = normalize(to_eye + view.to_sun), reflectance = mix(vec3(0.04), albedo, metallic);
    float alpha = max(roughness * roughness, 0.01), along = dot(normal, halfway), turned = dot(halfway, view.to_sun);
    float ggx_root = alpha / (along * along * (alpha * alpha - 1.0) + 1.0);
    vec3 highlight = SUNLIGHT * sunlit * max(dot(normal, view.to_sun), 0.0) * ggx_root * ggx_root / max(4.0 * turned * turned, 0.4);

    vec3 ray = reflect(-to_eye, normal);
    vec3 sharp = mix(GROUNDLIGHT, mix(HORIZON, ZENITH, max(ray.y, 0.0)), clamp(ray.y / alpha + 0.5, 0.0, 1.0));
    vec3 surroundings = mix(sharp, ambient(normal), roughness) * occlusion;
    float grazing = 1.0 - abs(dot(normal, to_eye));
    vec3 fresnel = mix(reflectance, max(reflectance, 1.0 - roughness), grazing * grazing * grazing * grazing * grazing);
    return albedo * (1.0 - metallic) * light_on(normal, occlusion, sunlit) + mix(specular, 1.0, metallic) * (reflectance * highlight + fresnel * surroundings);
}

vec3 through_haze(vec3 color, float depth) {
    float thickness = view.haze * depth;
    return mix(HORIZON, color, 1.0 / (1.0 + thickness * thickness));
}

// It darkens below the horizon, so that a white model stands out.
vec3 sky(vec3 ray) {
    float low = 1.0 - max(ray.y, 0.0);
    float emission = 0.004 / (1.012 - dot(ray, view.to_sun));
    vec3 horizon = HORIZON * clamp(1.0 + 2.0 * ray.y, 0.35, 1.0);
    return mix(ZENITH, horizon, low * low * low) + SUNLIGHT * emission * (1.0 - low);
}
