// From a pixel of the camera's view to a place in the sun's shadow maps.
#include "common.glsl"

UNIFORM(Cascades, cascades);

// The point that a pixel shows at this depth, relative to the eye.
vec3 point_at(vec2 pixel, float depth) {
    mat4 rows = transpose(view.clip_from_relative);
    vec2 ndc = pixel / vec2(view.size) * 2.0 - 1.0;
    bool is_perspective = view.is_perspective != 0;
    float along = mix(view.plane * (1.0 - depth), view.plane / depth, is_perspective);
    vec3 aside = ndc.x * rows[0].xyz / dot(rows[0].xyz, rows[0].xyz) + ndc.y * rows[1].xyz / dot(rows[1].xyz, rows[1].xyz);
    return view.forward * along + aside * mix(1.0, along, is_perspective);
}

// `stretch` multiplies the point's distance.
uint cascade_at(vec3 point, float stretch) {
    return uint(dot(step(cascades.ends.xyz, vec3(dot(cascades.distance_plane, vec4(point, 1.0)) * stretch)), vec3(1.0)));
}

float of_cascade(vec4 values, uint cascade) {
    return dot(values, vec4(equal(uvec4(cascade), uvec4(0, 1, 2, 3))));
}

// A point's texture coordinates and depth.
vec3 to_shadow_map(vec3 point, uint cascade) {
    vec3 along_axes = point * mat3(cascades.right.xyz, cascades.down.xyz, cascades.to_sun.xyz);
    vec3 scale = vec3(vec2(of_cascade(cascades.scale, cascade)), of_cascade(cascades.depth_scale, cascade));
    vec3 offset = vec3(of_cascade(cascades.offset_x, cascade), of_cascade(cascades.offset_y, cascade), of_cascade(cascades.depth_offset, cascade));
    return along_axes * scale + offset;
}

// The tiles along the side of a map.
uint tiles_across() {
    return (uint(cascades.right.w) + TILE_SIZE - 1) / TILE_SIZE;
}
