// Relief mapping: march the view ray through the height field in equal steps, then refine the hit
// by binary search.
//
// Source: Policarpo, Oliveira and Comba, Real-Time Relief Mapping on Arbitrary Polygonal Surfaces,
//   2005.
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
// @parallax relief
// @summary Relief mapping: equal steps, then a binary search
// @order 5
// @call parallax_relief(height_map, uv, view_texture, height_scale, height_mid, lod, layers)
// @hit parallax_relief_hit
#ifndef RELIEVO_PARALLAX_RELIEF
#define RELIEVO_PARALLAX_RELIEF

// xy is the UV of the hit, and z its height.
vec3 parallax_relief_hit(sampler2D height_map, vec2 uv, vec3 view_texture, float height_scale,
                         float height_mid, float lod, int layers) {
    // The ray enters the height range at `top` (depth 0), and moves by `span` in UV on its way to
    // depth 1. The limit on the cosine bounds its length at grazing angles.
    vec2 span = view_texture.xy * (-height_scale / max(view_texture.z, 0.02));
    vec2 top = uv - span * (1.0 - height_mid);

    // Linear search: step down one layer at a time until the ray is below the surface.
    float stride = 1.0 / float(layers);
    float depth = 0.0;
    float height = 0.0;
    for (int i = 0; i < layers && height < 1.0 - depth; i++) {
        depth += stride;
        height = textureLod(height_map, top + span * depth, lod).x;
    }
    // Binary search, from the middle of the last step.
    stride *= 0.5;
    depth -= stride;
    for (int halving = 0; halving < 6; halving++) {
        stride *= 0.5;
        bool under = textureLod(height_map, top + span * depth, lod).x >= 1.0 - depth;
        depth += under ? -stride : stride;
    }
    return vec3(top + span * depth, 1.0 - depth);
}

vec2 parallax_relief(sampler2D height_map, vec2 uv, vec3 view_texture, float height_scale,
                     float height_mid, float lod, int layers) {
    return parallax_relief_hit(height_map, uv, view_texture, height_scale, height_mid, lod, layers).xy;
}

#endif
