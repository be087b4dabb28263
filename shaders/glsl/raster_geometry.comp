#version 460
// The geometry stage: an invocation for each triangle of a chunk, which leaves it in the queues ready to draw.
#if REUSE
#extension GL_KHR_shader_subgroup_ballot : require
#extension GL_KHR_shader_subgroup_shuffle : require
#endif
#define OWN_CONSTANTS
#include "attributes.glsl"
#include "compute.glsl"
#include "coverage.glsl"
#include "setup.glsl"
#include "varyings.glsl"
#include "extra_work.glsl"

layout(push_constant) uniform Push { uint chunk; uint flags; };
READ(DispatchSize, dispatch_sizes);
READ(Chunk, chunks);
READ(Draw, draws);
READ(uint, triangle_offsets);
READ(Object, objects);
WRITE(Corner, corners);
WRITE(uint, polygons);
WRITE(uvec2, boxes);
WRITE(DeviceCounters, counters);

struct Vertex {
    vec4 clip;
    Varyings varyings;
};

Vertex shaded(uint object_number, uint index) {
    Object object = objects[object_number];
    vec3 position = position_of(index), normal;
    vec2 uv;
    vec4 color;
    read_attributes(index, normal, uv, color);
    precise vec4 tinted = VERTEX_COLORS == 1 ? object.color * color : object.color;
    normal = TRIVIAL == 1 ? normal : to_world_normal(object, normal);
    Vertex vertex = Vertex(to_clip(to_relative(object, position)), Varyings(normal, tinted, uv.xyxy));
#if NEEDS_SECOND_UV
    vertex.varyings.uvs.zw = second_uvs[index];
#endif
#if EXTRA_WORK
    vertex.clip.x += extra_work(fract(position.x));
#endif
    return vertex;
}

#if REUSE
Vertex shuffled(Vertex own, uint lane) {
    Varyings it = own.varyings;
    return Vertex(subgroupShuffle(own.clip, lane), Varyings(subgroupShuffle(it.normal, lane), subgroupShuffle(it.color, lane), subgroupShuffle(it.uvs, lane)));
}

Vertex selected(Vertex a, Vertex b, bool is_second) {
    bvec4 which = bvec4(is_second);
    Varyings first = a.varyings, second = b.varyings;
    return Vertex(mix(a.clip, b.clip, which), Varyings(mix(first.normal, second.normal, which.xyz), mix(first.color, second.color, which), mix(first.uvs, second.uvs, which)));
}
#endif

#include "reuse.glsl"

// The last slot whose offset is at most `triangle`.
uint slot_of(uint triangle) {
    uint low = chunks[chunk].first_slot;
    for (uint span = chunks[chunk].end_slot - low; span > 1; span -= span / 2) {
        if (triangle_offsets[low + span / 2] <= triangle) low += span / 2;
    }
    return low;
}

bool is_front(float area) {
    return area > 0.0 == ((flags & FLAG_MIRRORED) != 0);
}

bool is_drawn(float area) {
    return area != 0.0 && (is_front(area) || (flags & FLAG_DOUBLE_SIDED) != 0);
}

void queue_corner(uint index, Corner corner) {
    uint place = MAX_CORNERS * invocation() + index;
    corners[place].x = corner.x;
    corners[place].y = corner.y;
    corners[place].depth = corner.depth;
#if NEEDS_COLOR
    corners[place].inverse_w = corner.inverse_w;
    corners[place].normal_and_color = corner.normal_and_color;
#endif
#if NEEDS_UV
    corners[place].uvs = corner.uvs;
#endif
}

// Each of the next two queues a triangle's corners, and returns its box.
uvec2 queue_whole(Vertex vertices[3]) {
    Corner own[3];
    for (int i = 0; i < 3; i++) own[i] = snapped(vertices[i].clip, vertices[i].varyings);
    ivec2 p = place_of(own[0]), q = place_of(own[1]), r = place_of(own[2]);
    float area = twice_area(p, q, r);
    uvec2 box = is_drawn(area) ? box_of(min(p, min(q, r)), max(p, max(q, r))) : NO_BOX;
    if (box != NO_BOX) {
        polygons[invocation()] = polygon_word(3, is_front(area));
        for (int i = 0; i < 3; i++) queue_corner(i, own[i]);
    }
    return box;
}

uvec2 queue_clipped(Vertex a, Vertex b, Vertex c, uint planes) {
    Point points[MAX_CORNERS];
    points[0] = Point(a.clip, vec3(1, 0, 0));
    points[1] = Point(b.clip, vec3(0, 1, 0));
    points[2] = Point(c.clip, vec3(0, 0, 1));
    int count = clip_polygon(points, planes);
    ivec2 first = ivec2(0), previous = first, low = ivec2(1 << 30), high = -low;
    float area = 0.0;
    for (int i = 0; i < count; i++) {
        Corner corner = snapped(points[i].clip, weighted(a.varyings, b.varyings, c.varyings, points[i].weights));
        queue_corner(i, corner);
        if (i == 0) first = place_of(corner);
        area += twice_area(first, previous, place_of(corner));
        previous = place_of(corner);
        low = min(low, previous);
        high = max(high, previous);
    }
    polygons[invocation()] = polygon_word(count, is_front(area));
    return is_drawn(area) ? box_of(low, high) : NO_BOX;
}

void main() {
    bool has_triangle = invocation() < dispatch_sizes[3 * chunk].count;
    uint triangle = dispatch_sizes[3 * chunk].first + (has_triangle ? invocation() : 0), slot = slot_of(triangle);
    Draw draw = draws[slot];
    uvec3 indices = triangle_at(draw.first_index + 3 * (triangle - triangle_offsets[slot])) + draw.vertex_offset;
    Vertex vertices[3];
    uint runs = shade_corners(has_triangle, draw.first_instance, indices, vertices);
    if (IS_COUNTED == 1 && runs != 0) atomicAdd(counters[0].vertices_shaded, runs);
    if (!has_triangle) return;

    vec4 a = vertices[0].clip, b = vertices[1].clip, c = vertices[2].clip;
    uvec2 box = NO_BOX;
    if ((outside(a) & outside(b) & outside(c)) == 0) {
        uint planes = planes_to_clip(a) | planes_to_clip(b) | planes_to_clip(c);
        box = planes == 0 ? queue_whole(vertices) : queue_clipped(vertices[0], vertices[1], vertices[2], planes);
    }
    boxes[invocation()] = box;
}
