#version 460
// Writes the posed positions and normals over those in a geometry buffer, for every later pass to read as it would
// any others. This is Wihlidal's pre-skinning.
#include "compute.glsl"
#include "skinning.glsl"

layout(push_constant) uniform Push { uint run_count; };
// For each workgroup, its first vertex and the end of that vertex's mesh.
READ(uvec2, runs);
WRITE(float, positions);
WRITE(uint, attributes);

void main() {
    if (workgroup() >= run_count) return;
    uint vertex = runs[workgroup()].x + gl_LocalInvocationIndex;
    if (vertex >= runs[workgroup()].y) return;
    vec3 position, normal;
    deform(vertex, position, normal);
    uint first = vertex * ATTRIBUTE_STRIDE + ATTRIBUTE_OFFSET;
    for (uint axis = 0; axis < 3; axis++) {
        positions[vertex * POSITION_STRIDE + axis] = position[axis];
        if (PACKED == 0) attributes[first + axis] = floatBitsToUint(normal[axis]);
    }
    if (PACKED == 1) attributes[first] = packSnorm4x8(vec4(normal, 0.0));
}
