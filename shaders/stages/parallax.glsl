// Picks the parallax technique.

#include "../lib/parallax_cone.glsl"
#include "../lib/parallax_iterative.glsl"
#include "../lib/parallax_max_mip.glsl"
#include "../lib/parallax_occlusion.glsl"
#include "../lib/parallax_reference.glsl"
#include "../lib/parallax_relief.glsl"
#include "../lib/parallax_single.glsl"
#include "../lib/parallax_steep.glsl"

vec2 parallax_uv(Pixel pixel, vec3 view) {
    vec3 view_texture = to_texture(pixel, view);
    if (DOUBLE_SIDED) {
        // The relief stands on the front. A back face keeps its normals and gets no parallax.
        view_texture = pixel.facing > 0.0 ? view_texture : vec3(0.0, 0.0, 1.0);
    }
    float scale = material.height_scale;
    float mid = material.height_mid;
    float lod = height_lod(pixel);
    if (PARALLAX == PARALLAX_SINGLE) {
        return parallax_single(height_map, pixel.uv, view_texture, scale, mid, material.max_offset);
    } else if (PARALLAX == PARALLAX_ITERATIVE) {
        return parallax_iterative(parallax_map, pixel.uv, view_texture, material.half_range, ITERATIONS);
    } else if (PARALLAX == PARALLAX_STEEP) {
        return parallax_steep(height_map, pixel.uv, view_texture, scale, mid, lod, LAYERS);
    } else if (PARALLAX == PARALLAX_OCCLUSION) {
        return parallax_occlusion(height_map, pixel.uv, view_texture, scale, mid, lod, LAYERS);
    } else if (PARALLAX == PARALLAX_RELIEF) {
        return parallax_relief(height_map, pixel.uv, view_texture, scale, mid, lod, LAYERS);
    } else if (PARALLAX == PARALLAX_CONE) {
        return parallax_cone(cone_map, pixel.uv, view_texture, scale, mid, lod, LAYERS);
    } else if (PARALLAX == PARALLAX_MAX_MIP) {
        return parallax_max_mip(pyramid_map, height_map, pixel.uv, view_texture, scale, mid, lod);
#if CUSTOM_PARALLAX
    } else if (PARALLAX == PARALLAX_CUSTOM) {
        return custom_parallax(height_map, pixel.uv, view_texture, scale, mid, lod);
#endif
    } else {
        return parallax_reference(height_map, pixel.uv, view_texture, scale, mid);
    }
}
