#version 460
// Passes a triangle on, with what only a whole triangle knows. Only the views that need that pay for it,
// but in every pass: a prepass through other stages can round depth differently.
#define VARYING out
#include "varyings.glsl"

layout(triangles) in;
layout(triangle_strip, max_vertices = 3) out;

#if SHADED
layout(location = 0) in vec3 normals[];
// The corner's weights, and the triangle's area in pixels.
layout(location = 4) out vec4 surface_triangle;
#endif
#if NEEDS_UV
layout(location = 1) in vec2 uvs[];
#endif
#if NEEDS_COLOR
layout(location = 2) in vec4 colors[];
#endif
#if NEEDS_SECOND_UV
layout(location = 3) in vec2 second_uvs[];
#endif

invariant gl_Position;

void main() {
    mat3 corners = mat3(gl_in[0].gl_Position.xyw, gl_in[1].gl_Position.xyw, gl_in[2].gl_Position.xyw);
    float twice_area = determinant(mat3(corners[0], corners[1] - corners[0], corners[2] - corners[0])) / (corners[0].z * corners[1].z * corners[2].z);
    for (int i = 0; i < 3; i++) {
        gl_Position = gl_in[i].gl_Position;
        gl_PrimitiveID = gl_PrimitiveIDIn;
#if SHADED
        surface_normal = normals[i];
        surface_triangle = vec4(i == 0, i == 1, i == 2, min(abs(twice_area) * float(view.size.x) * float(view.size.y) / 8.0, 1e9));
#endif
#if NEEDS_UV
        surface_uv = uvs[i];
#endif
#if NEEDS_COLOR
        surface_color = colors[i];
#endif
#if NEEDS_SECOND_UV
        surface_second_uv = second_uvs[i];
#endif
        EmitVertex();
    }
}
