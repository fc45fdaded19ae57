// Parallax occlusion mapping (POM): march the view ray through the height field in equal steps,
// then interpolate linearly between the last two samples. This is the textbook form, and the
// baseline for the other ray-marching techniques.
//
// Source: Tatarchuk, Dynamic Parallax Occlusion Mapping with Approximate Soft Shadows, 2006.
// Inputs:
//   view_texture: the unit vector to the eye in texture space, with xy along u and v, and z along
//     the normal. Get it from texture_space.glsl or uv_gradients.glsl.
//   height_scale: the whole height range, as a fraction of the texture's width.
//   height_mid: the height that lies on the mesh.
//   lod: the mip level, computed before the loop, where derivatives are still valid. It is log2 of
//     the pixel footprint's longer axis in texels, and at least 0.
// [glsl] For lod, pass max(textureQueryLod(map, uv).y, 0.0).
// [hlsl] For lod, pass map.CalculateLevelOfDetail(map_sampler, uv).
//   layers: the number of steps through the whole height range.
// Conventions: heights run from 0 (black, lowest) to 1 (white, highest).
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// @parallax occlusion
// @summary Parallax occlusion mapping (POM): equal steps, then linear interpolation
// @order 4
// @call parallax_occlusion(height_map, uv, view_texture, height_scale, height_mid, lod, layers)
// @hit parallax_occlusion_hit
#ifndef RELIEVO_PARALLAX_OCCLUSION
#define RELIEVO_PARALLAX_OCCLUSION

// xy is the UV of the hit, and z its height.
vec3 parallax_occlusion_hit(sampler2D height_map, vec2 uv, vec3 view_texture, float height_scale,
                            float height_mid, float lod, int layers) {
    // The ray enters the height range at `top` (depth 0), and moves by `span` in UV on its way to
    // depth 1. The limit on the cosine bounds its length at grazing angles.
    vec2 span = view_texture.xy * (-height_scale / max(view_texture.z, 0.02));
    vec2 top = uv - span * (1.0 - height_mid);

    // Step down one layer at a time until gap, the ray's height above the surface, is not positive.
    float layer = 1.0 / float(layers);
    float depth = 0.0;
    float gap = 1.0 - textureLod(height_map, top, lod).x;
    float gap_before = 1.0;
    for (int i = 0; i < layers && gap > 0.0; i++) {
        depth += layer;
        gap_before = gap;
        gap = 1.0 - depth - textureLod(height_map, top + span * depth, lod).x;
    }
    // The surface is between the last two samples. Step back to where a straight line between their
    // gaps crosses zero.
    depth += layer * min(gap, 0.0) / max(gap_before - gap, 1e-9);
    return vec3(top + span * depth, 1.0 - depth);
}

vec2 parallax_occlusion(sampler2D height_map, vec2 uv, vec3 view_texture, float height_scale,
                        float height_mid, float lod, int layers) {
    return parallax_occlusion_hit(height_map, uv, view_texture, height_scale, height_mid, lod, layers).xy;
}

#endif
