#include "common.glsl"

READ(Prototype, prototypes);

// The member's coarsest prototype whose error is within `lod-error`.
//
// The CPU must choose the same, so this is its arithmetic, step for step. Vulkan rounds sums and products
// correctly but not roots or quotients, so squares are compared.
uint prototype_of(Member member) {
    uint chosen = member.prototype;
#if HAS_LODS
    precise vec3 gap = view.eye - clamp(view.eye, member.low, member.high);
    precise float distance_squared = mix(1.0, gap.x * gap.x + gap.y * gap.y + gap.z * gap.z, view.is_perspective != 0);
    precise float allowed = view.lod_tolerance * view.lod_tolerance * distance_squared;
    for (uint left = prototypes[chosen].coarser_levels; left > 0; left--) {
        precise float error = prototypes[chosen + 1].error * member.scale;
        precise float error_squared = error * error;
        if (!(error_squared <= allowed)) break;
        chosen++;
    }
#endif
    return chosen;
}
