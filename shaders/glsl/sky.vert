#version 460
// One triangle over the whole screen, at infinite distance.
#include "common.glsl"

layout(location = 0) out vec3 ray;

void main() {
    vec2 corner = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 4.0 - 1.0;
    gl_Position = vec4(corner, 0.0, 1.0);
    ray = view.forward + corner.x * view.right + corner.y * view.down;
}
