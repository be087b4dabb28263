#version 460
// Counts, for each object, the fragments and quads that are shaded, and the finest mip level of each map.
#define VARYING in
#include "varyings.glsl"
#include "material.glsl"
#include "quad.glsl"

// Only what passes the depth test is to count.
layout(early_fragment_tests) in;
WRITE(ObjectTally, tallies);
// For each pixel, the last object to pass there, plus 1.
WRITE(uint, pixel_objects);

// The complement of the level, so that a buffer of zeroes stands for none.
#define FINENESS(map, slot) ~uint(max(textureQueryLod(map, UV(slot)).x, 0.0))

void main() {
    uint quad_parts = QUAD_PARTS / uint(round(live_lanes()));
    uint fineness[5] = uint[](0, 0, 0, 0, 0);
#if HAS(BASE_COLOR)
    fineness[BASE_COLOR] = FINENESS(base_color_map, BASE_COLOR);
#endif
#if HAS(METALLIC_ROUGHNESS)
    fineness[METALLIC_ROUGHNESS] = FINENESS(metallic_roughness_map, METALLIC_ROUGHNESS);
#endif
#if HAS(NORMAL)
    fineness[NORMAL] = FINENESS(normal_map, NORMAL);
#endif
#if HAS(OCCLUSION)
    fineness[OCCLUSION] = FINENESS(occlusion_map, OCCLUSION);
#endif
#if HAS(EMISSIVE)
    fineness[EMISSIVE] = FINENESS(emissive_map, EMISSIVE);
#endif

    atomicAdd(tallies[surface_object].fragments, 1);
    if (!gl_FrontFacing) atomicAdd(tallies[surface_object].back_fragments, 1);
    uvec2 pixel = uvec2(gl_FragCoord.xy);
    atomicExchange(pixel_objects[pixel.y * view.size.x + pixel.x], surface_object + 1);
    atomicAdd(tallies[surface_object].quad_parts, quad_parts);
#if MAPS
    for (int slot = 0; slot < 4; slot++) {
        if (HAS(slot)) atomicMax(tallies[surface_object].fineness[slot], fineness[slot]);
    }
    if (HAS(EMISSIVE)) atomicMax(tallies[surface_object].emissive_fineness, fineness[EMISSIVE]);
#endif
}
