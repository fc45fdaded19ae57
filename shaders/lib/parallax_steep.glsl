// Steep parallax mapping: march the view ray through the height field in equal steps, and stop at
// the first one below the surface. The hit is not refined, so the layers show as terraces.
//
// Source: McGuire and McGuire, Steep Parallax Mapping, 2005.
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
// @parallax steep
// @summary Steep parallax mapping: equal steps, with no refinement
// @order 3
// @call parallax_steep(height_map, uv, view_texture, height_scale, height_mid, lod, layers)
// @hit parallax_steep_hit
#ifndef RELIEVO_PARALLAX_STEEP
#define RELIEVO_PARALLAX_STEEP

// xy is the UV of the hit, and z its height.
vec3 parallax_steep_hit(sampler2D height_map, vec2 uv, vec3 view_texture, float height_scale,
                        float height_mid, float lod, int layers) {
    // The ray enters the height range at `top` (depth 0), and moves by `span` in UV on its way to
    // depth 1. The limit on the cosine bounds its length at grazing angles.
    vec2 span = view_texture.xy * (-height_scale / max(view_texture.z, 0.02));
    vec2 top = uv - span * (1.0 - height_mid);

    // Step down one layer at a time until the ray, whose height is 1 - depth, is below the surface.
    float depth = 0.0;
    float height = textureLod(height_map, top, lod).x;
    for (int i = 0; i < layers && height < 1.0 - depth; i++) {
        depth += 1.0 / float(layers);
        height = textureLod(height_map, top + span * depth, lod).x;
    }
    return vec3(top + span * depth, 1.0 - depth);
}

vec2 parallax_steep(sampler2D height_map, vec2 uv, vec3 view_texture, float height_scale,
                    float height_mid, float lod, int layers) {
    return parallax_steep_hit(height_map, uv, view_texture, height_scale, height_mid, lod, layers).xy;
}

#endif
