#include "common.glsl"

const vec3 SUNLIGHT = vec3(1.0, 0.91, 0.76) * 0.95;
const vec3 SKYLIGHT = vec3(0.36, 0.44, 0.58);
const vec3 GROUNDLIGHT = vec3(0.26, 0.24, 0.22);
const vec3 HORIZON = vec3(0.70, 0.78, 0.88);
const vec3 ZENITH = vec3(0.16, 0.34, 0.72);

#ifdef LIGHTS_IN_HALVES
#extension GL_EXT_shader_explicit_arithmetic_types_float16 : require
#define real float16_t
#define real3 f16vec3
#else
#define real float
#define real3 vec3
#endif

const real ZERO = real(0.0), HALF = real(0.5), ONE = real(1.0);

real3 ambient(real3 normal) {
    return mix(real3(GROUNDLIGHT), real3(SKYLIGHT), normal.y * HALF + HALF);
}

// `sunlit` is the share of the sun that no shadow takes.
real3 direct(real3 normal, real sunlit) {
    return real3(SUNLIGHT) * sunlit * max(dot(normal, real3(view.to_sun)), ZERO);
}

real3 light_on(real3 normal, real occlusion, real sunlit) {
    return direct(normal, sunlit) + ambient(normal) * occlusion;
}

vec3 matte(vec3 albedo, vec3 normal, float occlusion, float sunlit) {
    return real3(albedo) * light_on(real3(normal), real(occlusion), real(sunlit));
}

// GGX, with Kelemen and Szirmay-Kalos's visibility. Its peak is too narrow for 16 bits to resolve.
float sun_highlight(vec3 normal, vec3 to_eye, float alpha) {
    vec3 halfway = normalize(to_eye + view.to_sun);
    float along = dot(normal, halfway), turned = dot(halfway, view.to_sun);
    float ggx_root = alpha / (along * along * (alpha * alpha - 1.0) + 1.0);
    return ggx_root * ggx_root / max(4.0 * turned * turned, 0.4);
}

// The sky over plain ground, blurred towards the ambient light as roughness grows.
real3 surroundings(real3 normal, real3 to_eye, real roughness, real alpha) {
    real3 ray = reflect(-to_eye, normal);
    real3 above = mix(real3(HORIZON), real3(ZENITH), max(ray.y, ZERO));
    return mix(mix(real3(GROUNDLIGHT), above, clamp(ray.y / alpha + HALF, ZERO, ONE)), ambient(normal), roughness);
}

real3 fresnel(real3 reflectance, real cosine, real roughness) {
    real grazing = ONE - abs(cosine);
    return mix(reflectance, max(reflectance, ONE - roughness), grazing * grazing * grazing * grazing * grazing);
}

vec3 glossy(vec3 albedo, vec3 normal, vec3 to_eye, float roughness, float metallic, float specular, float occlusion, float sunlit) {
    float alpha = max(roughness * roughness, 0.01);
    real3 n = real3(normal), v = real3(to_eye), reflectance = mix(real3(0.04), real3(albedo), real(metallic));
    real3 highlight = direct(n, real(sunlit)) * real(sun_highlight(normal, to_eye, alpha));
    real3 mirrored = surroundings(n, v, real(roughness), real(alpha)) * real(occlusion);
    real3 reflected = reflectance * highlight + fresnel(reflectance, dot(n, v), real(roughness)) * mirrored;
    real3 diffuse = real3(albedo) * (ONE - real(metallic)) * light_on(n, real(occlusion), real(sunlit));
    return diffuse + real(mix(specular, 1.0, metallic)) * reflected;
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
