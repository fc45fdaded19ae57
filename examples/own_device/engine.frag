#version 450
#extension GL_GOOGLE_include_directive : require
// Cone-stepped relief with a BC5 normal map, on a mesh that has no tangents.

#include "frame_derivative.glsl"
#include "normal_decode.glsl"
#include "parallax_cone.glsl"
#include "shading_phong.glsl"

layout(push_constant) uniform Constants {
    mat4 view_projection;
    vec3 eye;
    float height_scale;
    vec3 to_light;
};

layout(binding = 0) uniform sampler2D albedo_map;
layout(binding = 1) uniform sampler2D normal_map;
layout(binding = 2) uniform sampler2DArray cone_map;

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;

layout(location = 0) out vec4 color;

void main() {
    vec2 size = vec2(textureSize(normal_map, 0));
    vec2 duv_dx = dFdx(uv), duv_dy = dFdy(uv);
    float lod = log2(max(max(length(duv_dx * size), length(duv_dy * size)), 1.0));

    // 1. Take the view into texture space.
    float facing = gl_FrontFacing ? 1.0 : -1.0, scale;
    bool mapped;
    mat2x3 gradients = derivative_gradients(normal, dFdx(position), dFdy(position), uv, duv_dx, duv_dy, facing, scale, mapped);
    vec3 view = normalize(-position);
    vec3 view_texture = derivative_to_texture(view, normal, gradients, scale, mapped && facing > 0.0);

    // 2. Find where it meets the relief.
    vec2 hit = parallax_cone(cone_map, uv, view_texture, height_scale, 0.5, lod, 32);

    // 3. Read the maps there, with the derivatives from before the march.
    vec3 albedo = textureGrad(albedo_map, hit, duv_dx, duv_dy).rgb;
    vec3 map_normal = normal_from_xy(textureGrad(normal_map, hit, duv_dx, duv_dy).xy);
    vec3 bumped = derivative_normal_from_uv_gradients(map_normal, normal, gradients, mapped, size.y / size.x, facing);

    color = vec4(0.1 * albedo + shading_blinn_phong(bumped, view, to_light, albedo, vec3(0.1), 32.0, 0.0), 1.0);
}
