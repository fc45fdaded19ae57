#version 450
#extension GL_GOOGLE_include_directive : require

#include "wiring.glsl"
#include "count_reads.glsl"
#include "bindings.glsl"
#define VARYING in
#include "varyings.glsl"
#include "pixel.glsl"
#include "parallax.glsl"
#include "normals.glsl"
#include "lighting.glsl"
#include "show.glsl"
#include "../lib/uv_warp.glsl"
#include "../lib/uv_wobble.glsl"

layout(location = 0) out vec4 out_color;

Pixel read_pixel() {
    Pixel pixel;
    if (UV_WARP == UV_WARP_STRETCH) {
        pixel.uv = uv_warp_stretch(var_uv);
    } else if (UV_WARP == UV_WARP_SHEAR) {
        pixel.uv = uv_warp_shear(var_uv);
    } else if (UV_WARP == UV_WARP_SWIRL) {
        pixel.uv = uv_warp_swirl(var_uv);
    } else {
        pixel.uv = var_uv;
    }
    pixel.duv_dx = dFdx(pixel.uv);
    pixel.duv_dy = dFdy(pixel.uv);
#if VARYINGS_DERIVATIVES
    pixel.st = pixel.uv * vec2(1.0, material.t_per_v);
    if (PROJECTS) {
        pixel.gradients = uv_gradients(var_normal, var_position, pixel.st, pixel.gradient_scale);
    }
#endif
    if (DOUBLE_SIDED) {
        pixel.facing = gl_FrontFacing ? 1.0 : -1.0;
    } else {
        pixel.facing = 1.0;
    }
    return pixel;
}

void main() {
    Pixel pixel = read_pixel();
#if VARYINGS_LIGHTS
    vec3 view = normalize(var_view_tangent);
#else
    vec3 view = normalize(-var_position);
#endif
    if (WOBBLE) {
        pixel.uv = uv_wobble(height_map, pixel.uv, material.wobble, frame.time);
    }
    if (PARALLAX != PARALLAX_NONE) {
        pixel.uv = parallax_uv(pixel, view);
    }

    vec3 normal_tangent = tangent_normal(pixel);
#if VARYINGS_LIGHTS
    vec3 normal = normal_tangent * pixel.facing;
#else
    vec3 normal = world_normal(pixel, normal_tangent);
#endif
    vec4 albedo = read_albedo(pixel);
    vec3 color = shade(pixel, normal, view, albedo.rgb);
    if (SHOW != SHOW_LIT) {
        color = show(pixel, normal_tangent, albedo.rgb, color);
    }
    out_color = vec4(color, 1.0);

    if (ALPHA_MASK) {
        // Last, since a discarded pixel no longer helps its neighbours take derivatives.
        if (albedo.a < material.alpha_cutoff) {
            discard;
        }
    }
}
