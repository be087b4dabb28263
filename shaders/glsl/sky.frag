#version 460
#include "encoding.glsl"
#include "lighting.glsl"

layout(location = 0) in vec2 ndc;
layout(location = 0) out vec4 result;

void main() {
    // Behind a view, any colour would seem to mean something.
    result = vec4(encoded(PLAIN == 1 ? vec3(0.01) : sky(normalize(view.forward + ndc.x * view.right + ndc.y * view.down))), 1.0);
}
