// Steep parallax: march in equal layers and stop at the first below the surface. The layers show.
// Source: McGuire and McGuire, Steep Parallax Mapping, 2005.
// Inputs: view_texture is the unit vector to the eye in texture space (texture_space.glsl or
// uv_gradients.glsl): xy along u and v, z along the normal. height_scale is the whole height range
// as a fraction of the width of the texture, and height_mid the height that lies on the mesh.
// lod is the mip level, chosen before the loop: log2 of the texels in a pixel's longer step, or 0.
// [glsl] For lod, pass max(textureQueryLod(map, uv).y, 0.0).
// [hlsl] For lod, pass map.CalculateLevelOfDetail(map_sampler, uv).
// Conventions: height is 0 to 1, white high.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// @parallax steep
// @summary March in layers and stop below the surface
// @order 3
// @call parallax_steep(height_map, uv, view_texture, height_scale, height_mid, lod, layers)
// @hit parallax_steep_hit
#ifndef RELIEVO_PARALLAX_STEEP
#define RELIEVO_PARALLAX_STEEP

// xy is the coordinate of the hit, and z its height.
vec3 parallax_steep_hit(sampler2D height_map, vec2 uv, vec3 view_texture, float height_scale,
                        float height_mid, float lod, int layers) {
    // The ray falls from the top of the range, depth 0, to its bottom, depth 1. The floor on the
    // cosine bounds its length at grazing angles.
    vec2 span = view_texture.xy * (-height_scale / max(view_texture.z, 0.02));
    vec2 top = uv - span * (1.0 - height_mid);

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
