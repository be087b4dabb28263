#version 460
// Queues patches for the tessellator, with their levels. With SPLIT, each goes in as four parts.
#include "patch.glsl"
#include "survivors.glsl"

READ(Object, objects);
WRITE(QueuedPatch, written);
WRITE(DeviceCounters, counters);

void write(uint place, uvec3 indices, Mesh mesh, uint object) {
    uvec3 v = indices + mesh.vertex_offset;
    Patch p = Patch(mat3(position_of(v.x), position_of(v.y), position_of(v.z)), mat3(smooth_normal_of(v.x), smooth_normal_of(v.y), smooth_normal_of(v.z)));
    uvec3 factors = edge_factors(p, objects[object]);

    uint triangles = 0;
#if SPLIT
    for (uint part = 0; part < 4; part++) {
        mat3 c = part_corners(factors, part);
        uvec3 levels = uvec3(segments_between(c[1], c[2], factors), segments_between(c[2], c[0], factors), segments_between(c[0], c[1], factors));
        written[4 * place + part] = QueuedPatch(v.x, v.y, v.z, pack_bytes(uvec4(factors, part)), pack_bytes(uvec4(levels, 0)));
        triangles += triangles_from(levels);
    }
#else
    uint whole = pack_bytes(uvec4(factors, WHOLE_PATCH));
    written[place] = QueuedPatch(v.x, v.y, v.z, whole, whole);
    triangles = triangles_from(factors);
#endif
    if (is_counted != 0) atomicAdd(counters[0].bucket_triangles[bucket], triangles);
}
