// Gouraud shading. The includer declares the varyings.
#include "lighting.glsl"

void light_vertex(vec3 relative, vec3 normal) {
    vec3 to_eye = -normalize(view.is_perspective != 0 && relative != vec3(0.0) ? relative : view.forward);
    // A vertex cannot know which side of its triangles will show, so it takes the one that its normal suggests.
    if (DOUBLE_SIDED == 1 && dot(normal, to_eye) < 0.0) normal = -normal;
#if GLOSSY
    // The factors mean little without their map, so such a material counts as rough, and as no metal.
    float roughness = HAS(METALLIC_ROUGHNESS) ? 1.0 : roughness_factor;
    float metallic = HAS(METALLIC_ROUGHNESS) ? 0.0 : metallic_factor;
    // Reflection is nearly linear in the albedo, so black and white stand for all that a texture may hold.
    vec3 of_black = glossy(vec3(0.0), normal, to_eye, roughness, metallic, specular_factor, 1.0, 1.0);
    surface_light = glossy(vec3(1.0), normal, to_eye, roughness, metallic, specular_factor, 1.0, 1.0) - of_black;
    surface_highlight = of_black;
#else
    surface_light = matte(vec3(1.0), normal, 1.0, 1.0);
#endif
}

// The trivial shader still fetches the normal and writes every varying, so that it saves only arithmetic.
void leave_unlit(vec3 normal) {
    surface_light = 1.0 + normal * view.zero;
#if GLOSSY
    surface_highlight = normal * view.zero;
#endif
}
