// Morphing, and then linear blend skinning. Compute and the vertex shader share it, and `precise` keeps their
// results the same to the bit.
#include "transform.glsl"

READ(BindVertex, bind_vertices);
READ(Influence, influences);
READ(MorphOffset, morph_offsets);
READ(Joint, joints);
READ(float, morph_weights);

void deform(uint vertex, out vec3 posed_position, out vec3 posed_normal) {
    BindVertex bind = bind_vertices[vertex];
    precise vec3 point = bind.position, direction = bind.normal;
    for (uint i = 0; i < bind.offsets; i++) {
        MorphOffset offset = morph_offsets[bind.first_offset + i];
        float weight = morph_weights[bind.first_weight + offset.morph_target];
        point += weight * offset.position;
        direction += weight * offset.normal;
    }

    precise mat3x4 rows = mat3x4(bind.influences == 0 ? 1.0 : 0.0);
    for (uint i = 0; i < bind.influences; i++) {
        Influence influence = influences[bind.first_influence + i];
        Joint joint = joints[bind.first_joint + influence.joint];
        rows += influence.weight * mat3x4(joint.row_x, joint.row_y, joint.row_z);
    }
    mat4x3 columns = transpose(rows);
    precise vec3 placed = columns[0] * point.x + columns[1] * point.y + columns[2] * point.z + columns[3];
    posed_position = placed;

    mat3 turn = cofactors(Object(rows[0], rows[1], rows[2], vec4(1.0)));
    precise vec3 turned = turn[0] * direction.x + turn[1] * direction.y + turn[2] * direction.z;
    // Shading makes it a unit vector. Here it need only fit the packed format.
    float size = max(abs(turned.x), max(abs(turned.y), abs(turned.z)));
    precise vec3 scaled = turned * ((dot(columns[0], turn[0]) < 0.0 ? -1.0 : 1.0) / size);
    posed_normal = size > 1e-30 && size < 1e30 ? scaled : bind.normal;
    if (PACKED == 1) posed_normal = unpackSnorm4x8(packSnorm4x8(vec4(posed_normal, 0.0))).xyz;
}
