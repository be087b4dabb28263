// A patch is a triangle that tessellation curves. Edge i is the one opposite corner i.
//
// No cracks: an edge's factor, and each vertex on it, depend on that edge alone, and are computed to the same
// bits from either side. Sums of two terms commute, and `precise` stops them from being fused.
#include "transform.glsl"

// Boubekeur and Alexa's choice, in "Phong Tessellation" (2008).
const float PHONG_SHAPE = PHONG_SHAPE_PERCENT / 100.0;

// The columns of each are the corners. `smooth_normals` are smooth normals: see `zlab_scenes::smooth_normals`.
struct Patch {
    mat3 positions, smooth_normals;
};

float exact_dot(vec3 a, vec3 b) {
    precise float sum = a.x * b.x + a.y * b.y + a.z * b.z;
    return sum;
}

vec3 exact_mix(mat3 corners, vec3 weights) {
    precise vec3 sum = corners[0] * weights.x + corners[1] * weights.y + corners[2] * weights.z;
    return sum;
}

// The flat point, drawn towards its projections onto the corners' tangent planes.
vec3 phong_point(Patch p, vec3 weights) {
    vec3 point = exact_mix(p.positions, weights);
    precise mat3 lifts;
    for (int i = 0; i < 3; i++) lifts[i] = p.smooth_normals[i] * exact_dot(p.positions[i] - point, p.smooth_normals[i]);
    precise vec3 curved = point + exact_mix(lifts, weights) * PHONG_SHAPE;
    return curved;
}

// The ends are relative to the eye. The edge is measured as if it were in the middle of the screen, so its
// length does not change as the camera turns, and is defined behind the camera too.
uint edge_factor(vec3 a, vec3 b, vec3 normal) {
    precise vec3 turn = a * inversesqrt(exact_dot(a, a)) - b * inversesqrt(exact_dot(b, b));
    precise vec3 slide = a - b - view.forward * exact_dot(a - b, view.forward);
    // With a branch on this uniform, lavapipe compiles the shader anew at every bind, and never frees it.
    bvec3 is_perspective = bvec3(view.is_perspective != 0);
    precise vec3 ray = mix(view.forward, a + b, is_perspective), edge = mix(slide, turn, is_perspective);
    precise float segments = sqrt(exact_dot(edge, edge)) * view.segments_per_unit;
#if SILHOUETTES
    precise float facing = abs(exact_dot(normal, ray)) * inversesqrt(exact_dot(normal, normal) * exact_dot(ray, ray));
    // Up to twice as many, from 20° short of edge-on.
    if (facing < 0.35) segments *= 2.0 - facing / 0.35;
#endif
    uint factor = segments > 1.0 ? uint(ceil(min(segments, MAX_FACTOR))) : 1;
    // A flat patch leaves its edges whole, so its neighbours must too.
    return factor < view.tessellate_from ? 1 : factor;
}

uvec3 edge_factors(Patch p, Object object) {
    mat3 relative = mat3(to_relative(object, p.positions[0]), to_relative(object, p.positions[1]), to_relative(object, p.positions[2]));
    uvec3 factors;
    for (int i = 0; i < 3; i++) {
        int from = (i + 1) % 3, to = (i + 2) % 3;
        precise vec3 smooth_normal = p.smooth_normals[from] + p.smooth_normals[to];
        factors[i] = edge_factor(relative[from], relative[to], exact_mix(cofactors(object), smooth_normal));
    }
    return factors;
}

uint greatest(uvec3 factors) {
    return max(factors.x, max(factors.y, factors.z));
}

uint least(uvec3 factors) {
    return min(factors.x, min(factors.y, factors.z));
}

uint bucket_of(uvec3 factors) {
    if (greatest(factors) < view.tessellate_from) return BUCKET_FLAT;
    return greatest(factors) < view.split_from ? BUCKET_TESSELLATED : BUCKET_SPLIT;
}

// The corners of a part of a split patch, as weights in the whole; part 4 is the whole itself.
//
// An edge is cut at one of its own vertices, not at its middle, so it has the same vertices whether or not
// the patch across it is split. An edge of factor 1 is cut at its end, and that corner's part is empty.
mat3 part_corners(uvec3 factors, uint part) {
    vec3 to = vec3(factors / 2) / vec3(factors), from = 1.0 - to;
    mat3 cuts = mat3(0.0, from.x, to.x, to.y, 0.0, from.y, from.z, to.z, 0.0);
    if (part >= 3) return part == 3 ? cuts : mat3(1.0);
    vec3 corner = vec3(equal(uvec3(part), uvec3(0, 1, 2)));
    return mat3(corner, part == 0 ? cuts[2] : part == 1 ? cuts[0] : cuts[1], part == 0 ? cuts[1] : part == 1 ? cuts[2] : cuts[0]);
}

// The segments from one point of a patch to another: its length, where each edge is as long as its factor.
uint segments_between(vec3 a, vec3 b, uvec3 factors) {
    precise vec3 step = a - b;
    precise float square = -exact_dot(vec3(factors * factors), step.yzx * step.zxy);
    return a == b ? 0 : uint(clamp(round(sqrt(max(square, 0.0))), 1.0, MAX_FACTOR));
}

// Moves a point on an edge to the nearest of that edge's vertices, whatever rounding it came by.
vec3 snapped_to_edge(vec3 weights, uvec3 factors) {
    float steps = weights.x == 0.0 ? factors.x : weights.y == 0.0 ? factors.y : weights.z == 0.0 ? factors.z : 0;
    precise vec3 counts = round(weights * steps);
    // Division need not be exact, so a corner is not left to it.
    precise vec3 snapped = mix(counts / steps, vec3(1.0), equal(counts, vec3(steps)));
    return steps == 0.0 ? weights : snapped;
}

// The geometric mean suits a foreshortened patch, whose area is that of its longest edge by its shortest.
uint inner_level(uvec3 outer) {
    return uint(ceil(sqrt(float(greatest(outer) * least(outer))) - 0.001));
}

// What the tessellator makes: an inner patch two segments smaller, and a strip from each of its sides to an edge.
uint triangles_from(uvec3 outer) {
    if (outer.x * outer.y * outer.z <= 1) return outer.x * outer.y * outer.z;
    uint inner = inner_level(outer) - 2;
    return outer.x + outer.y + outer.z + 3 * inner + 3 * inner * inner / 2;
}

uint pack_bytes(uvec4 bytes) {
    return bytes.x | bytes.y << 8 | bytes.z << 16 | bytes.w << 24;
}

uvec4 unpack_bytes(uint word) {
    return uvec4(word) >> uvec4(0, 8, 16, 24) & 0xff;
}
