#version 460
#include "lighting.glsl"

layout(location = 0) in vec3 ray;
layout(location = 0) out vec4 result;

void main() {
    result = vec4(sky(normalize(ray)), 1.0);
}
