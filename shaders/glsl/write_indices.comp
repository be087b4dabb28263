#version 460
#include "survivors.glsl"

WRITE(uint, written);

void write(uint place, uvec3 indices, Mesh mesh, uint object) {
    for (uint i = 0; i < 3; i++) written[3 * place + i] = indices[i];
}
