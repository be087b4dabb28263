#version 460
// The base of one cascade's depth pyramid, made from its receivers. A caster behind all those in its tiles can
// shade none of them, just as an object behind all occluders can show in no pixel.
#include "cascades.glsl"
#include "compute.glsl"

layout(push_constant) uniform Push { uint cascade; };
READ(uint, farness);
WRITE(float, depths);

// A lookup strays from its receiver by under this many texels, which is less than a tile.
const float STRAY = 4.0;

void main() {
    int side = int(tiles_across());
    ivec2 tile = ivec2(invocation() % side, invocation() / side);
    if (tile.y >= side) return;
    uint farthest = 0;
    for (int near = 0; near < 9; near++) {
        ivec2 other = clamp(tile + ivec2(near % 3, near / 3) - 1, 0, side - 1);
        farthest = max(farthest, farness[(cascade * side + other.y) * side + other.x]);
    }
    float margin = STRAY * of_cascade(cascades.texel, cascade) * of_cascade(cascades.depth_scale, cascade);
    depths[invocation()] = farthest == 0 ? 1.0 : max(1.0 - uintBitsToFloat(farthest) - margin, 0.0);
}
