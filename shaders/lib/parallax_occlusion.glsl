// Parallax occlusion mapping: march in equal layers, then take the surface as a straight line
// between the last two reads. This is the textbook form, and the baseline for the other marchers.
// Source: Tatarchuk, Dynamic Parallax Occlusion Mapping with Approximate Soft Shadows, 2006.
// Inputs: view_texture is the unit vector to the eye in texture space (texture_space.glsl or
// uv_gradients.glsl): xy along u and v, z along the normal. height_scale is the whole height range
// as a fraction of the width of the texture, and height_mid the height that lies on the mesh.
// lod is the mip level, chosen before the loop: log2 of the texels in a pixel's longer step, or 0.
// [glsl] For lod, pass max(textureQueryLod(map, uv).y, 0.0).
// [hlsl] For lod, pass map.CalculateLevelOfDetail(map_sampler, uv).
// Conventions: height is 0 to 1, white high.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// @parallax occlusion
// @summary March in layers and interpolate the crossing
// @order 4
// @call parallax_occlusion(height_map, uv, view_texture, height_scale, height_mid, lod, layers)
// @hit parallax_occlusion_hit
#ifndef RELIEVO_PARALLAX_OCCLUSION
#define RELIEVO_PARALLAX_OCCLUSION

// xy is the coordinate of the hit, and z its height.
vec3 parallax_occlusion_hit(sampler2D height_map, vec2 uv, vec3 view_texture, float height_scale,
                            float height_mid, float lod, int layers) {
    // The ray falls from the top of the range, depth 0, to its bottom, depth 1. The floor on the
    // cosine bounds its length at grazing angles.
    vec2 span = view_texture.xy * (-height_scale / max(view_texture.z, 0.02));
    vec2 top = uv - span * (1.0 - height_mid);

    float layer = 1.0 / float(layers);
    float depth = 0.0;
    float gap = 1.0 - textureLod(height_map, top, lod).x;
    float gap_before = 1.0;
    for (int i = 0; i < layers && gap > 0.0; i++) {
        depth += layer;
        gap_before = gap;
        gap = 1.0 - depth - textureLod(height_map, top + span * depth, lod).x;
    }
    depth += layer * min(gap, 0.0) / max(gap_before - gap, 1e-9);
    return vec3(top + span * depth, 1.0 - depth);
}

vec2 parallax_occlusion(sampler2D height_map, vec2 uv, vec3 view_texture, float height_scale,
                        float height_mid, float lod, int layers) {
    return parallax_occlusion_hit(height_map, uv, view_texture, height_scale, height_mid, lod, layers).xy;
}

#endif
