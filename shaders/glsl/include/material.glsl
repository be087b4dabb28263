// A fragment's material and its lighting. The includer declares the varyings. What a variant lacks costs nothing.
#if HALF_PRECISION
#define LIGHTS_IN_HALVES
#endif
#include "lighting.glsl"
#if SHADOWED
#include "shadow.glsl"
#endif

uniform sampler2D base_color_map, metallic_roughness_map, normal_map, occlusion_map, emissive_map;

#if NEEDS_SECOND_UV
#define OF_SET(slot, first, second) ((SECOND_UV_MAPS >> slot & 1) != 0 ? second : first)
#else
#define OF_SET(slot, first, second) first
#endif
#define UV(slot) OF_SET(slot, surface_uv, surface_second_uv)

// Steps are derivatives along X and Y. In compute there are no quads, and the includer works them out.
#ifdef IN_COMPUTE
#define UV_STEPS(slot) OF_SET(slot, uv_steps, second_uv_steps)
#define FILTERED(map, slot) textureGrad(map, UV(slot), UV_STEPS(slot)[0], UV_STEPS(slot)[1])
#else
#define UV_STEPS(slot) mat2(dFdx(UV(slot)), dFdy(UV(slot)))
#define FILTERED(map, slot) texture(map, UV(slot))
#endif

// A simpler shader still reads every input, or the compiler would simplify the vertex shader too.
#if SAMPLES_TEXTURES || MASKED
#define SAMPLE(map, slot) FILTERED(map, slot)
#else
#define SAMPLE(map, slot) (1.0 + UV(slot).xyxy * view.zero)
#endif

#if NEEDS_COLOR
vec4 albedo() {
    precise vec4 color = surface_color;
#if HAS(BASE_COLOR)
    color *= SAMPLE(base_color_map, BASE_COLOR);
#endif
    return color;
}
#endif

#if SHADED
// From the middle of the picture to a pixel, at unit distance.
vec3 ray_offset(vec2 pixel) {
    vec2 ndc = pixel / vec2(view.size) * 2.0 - 1.0;
    return ndc.x * view.right + ndc.y * view.down;
}

vec3 position_of(vec2 pixel, float inverse_w) {
    return view.is_perspective != 0 ? (view.forward + ray_offset(pixel)) / inverse_w : ray_offset(pixel);
}

mat2x3 position_steps(vec4 coord) {
    vec3 here = position_of(coord.xy, coord.w);
#ifdef IN_COMPUTE
    return mat2x3(position_of(coord.xy + vec2(1, 0), coord.w + inverse_w_steps.x) - here, position_of(coord.xy + vec2(0, 1), coord.w + inverse_w_steps.y) - here);
#else
    return mat2x3(dFdx(here), dFdy(here));
#endif
}

// Tangents follow from how position and texture coordinates change across the screen, so mirroring is right.
vec3 normal_mapped(vec3 normal, vec3 tangent_normal, mat2 uv, mat2x3 position) {
    vec3 across_x = cross(position[1], normal), across_y = cross(normal, position[0]);
    mat2x3 tangents = mat2x3(across_x, across_y) * transpose(uv) * sign(dot(position[0], across_x));
    vec2 squares = vec2(dot(tangents[0], tangents[0]), dot(tangents[1], tangents[1]));
    // Green is up, and V is down.
    vec2 slope = tangent_normal.xy * vec2(normal_scale, -normal_scale) * inversesqrt(max(squares, 1e-36));
    return normalize(tangents * slope + normal * max(tangent_normal.z, 0.01));
}

vec3 emission() {
#if HAS(EMISSIVE)
    return emissive_factor * SAMPLE(emissive_map, EMISSIVE).rgb;
#else
    return emissive_factor;
#endif
}

vec3 as_seen(vec3 reflected, vec4 frag_coord) {
    vec3 color = EMITS == 1 ? reflected + emission() : reflected;
    return HAZY == 1 ? through_haze(color, 1.0 / frag_coord.w) : color;
}

// Far fragments skip these samples. Derivatives are undefined in such a branch, so they are taken before it.
#if FAR_PERCENT
#define DETAIL(map, slot, steps) textureGrad(map, UV(slot), steps[0], steps[1])
#else
#define DETAIL(map, slot, steps) SAMPLE(map, slot)
#endif

// All the maps are sampled before anything is discarded, since derivatives are undefined afterwards.
vec3 shade(vec3 albedo, vec3 normal, bool is_front, vec4 frag_coord) {
#if HAS(METALLIC_ROUGHNESS)
    mat2 roughness_steps = UV_STEPS(METALLIC_ROUGHNESS);
#endif
#if HAS(NORMAL)
    mat2 normal_steps = UV_STEPS(NORMAL);
    mat2x3 steps = position_steps(frag_coord);
#endif
#if HAS(OCCLUSION)
    mat2 occlusion_steps = UV_STEPS(OCCLUSION);
#endif
#if LIT && SHADOWED
    float sunlit = sunlight_at(frag_coord);
#else
    const float sunlit = 1.0;
#endif
    float side = DOUBLE_SIDED == 1 && !is_front ? -1.0 : 1.0;

    vec3 color;
    bool is_far = FAR_PERCENT != 0 && frag_coord.w * view.scene_radius * FAR_PERCENT < 100.0;
    if (is_far && view.is_perspective != 0) {
        color = matte(albedo, side * normalize(normal), 1.0, sunlit);
    } else {
        vec3 tangent_normal = vec3(0, 0, 1);
        vec2 roughness_and_metal = vec2(roughness_factor, metallic_factor);
        float occlusion = 1.0;
#if HAS(METALLIC_ROUGHNESS)
        roughness_and_metal *= DETAIL(metallic_roughness_map, METALLIC_ROUGHNESS, roughness_steps).gb;
#endif
#if HAS(NORMAL)
        tangent_normal = DETAIL(normal_map, NORMAL, normal_steps).xyz * 2.0 - 1.0;
#endif
#if HAS(OCCLUSION)
        occlusion = mix(1.0, DETAIL(occlusion_map, OCCLUSION, occlusion_steps).r, occlusion_strength);
#endif
#if !LIT
        return albedo + (normal + tangent_normal + emission() + roughness_and_metal.xyx + occlusion) * view.zero;
#endif
        normal = normalize(normal);
#if HAS(NORMAL)
        normal = normal_mapped(normal, tangent_normal, normal_steps, steps);
#endif
#if GLOSSY
        vec3 to_eye = -normalize(view.forward + ray_offset(frag_coord.xy) * float(view.is_perspective));
        color = glossy(albedo, side * normal, to_eye, roughness_and_metal.x, roughness_and_metal.y, specular_factor, occlusion, sunlit);
#else
        color = matte(albedo, side * normal, occlusion, sunlit);
#endif
    }
    return as_seen(color, frag_coord);
}
#endif
