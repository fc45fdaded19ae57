// The views other than the lit one.

#include "colors.glsl"

vec3 show_direction(vec3 direction) {
    if (DISPLAY) {
        return undo_srgb(direction * 0.5 + 0.5);
    } else {
        return direction;
    }
}

vec3 show(Pixel pixel, vec3 normal_tangent, vec3 albedo, vec3 lit) {
    vec3 tangent = to_world(pixel, vec3(1.0, 0.0, 0.0)) * pixel.facing;
    vec3 bitangent = to_world(pixel, vec3(0.0, 1.0, 0.0)) * pixel.facing;
    if (SHOW == SHOW_ALBEDO) {
        return albedo;
    } else if (SHOW == SHOW_NORMAL) {
        return show_direction(world_normal(pixel, normal_tangent));
    } else if (SHOW == SHOW_MAP_NORMAL) {
        return show_direction(normal_tangent);
    } else if (SHOW == SHOW_TANGENT) {
        return show_direction(tangent);
    } else if (SHOW == SHOW_BITANGENT) {
        return show_direction(bitangent);
    } else if (SHOW == SHOW_HANDEDNESS) {
        bool mirrored = dot(cross(tangent, bitangent), var_normal) < 0.0;
        return DISPLAY ? (mirrored ? vec3(0.7, 0.03, 0.03) : vec3(0.03, 0.5, 0.08)) : vec3(mirrored ? -1.0 : 1.0);
    } else if (SHOW == SHOW_UV) {
        return DISPLAY ? undo_srgb(vec3(fract(pixel.uv), 0.0)) : vec3(pixel.uv, 0.0);
    } else if (SHOW == SHOW_TEXEL) {
        vec2 texel = pixel.uv * material.map_size;
        return DISPLAY ? undo_srgb(vec3(fract(texel / 16.0), 0.0)) : vec3(texel, 0.0);
    } else if (SHOW == SHOW_HEIGHT) {
        vec3 height = read_map(height_map, pixel.uv, pixel.duv_dx, pixel.duv_dy).xxx;
        return DISPLAY ? undo_srgb(height) : height;
    } else if (SHOW == SHOW_STEPS) {
        return DISPLAY ? heat(float(reads_so_far()) / 64.0) : vec3(reads_so_far());
    } else {
        return lit;
    }
}
