// Robust cone step mapping: the ray steps to the side of a relaxed cone, but at least to the next
// border between texels, until it is below the surface. A secant through the last two samples then
// gives the hit.
//
// Source: Bán and Valasek, Robust Cone Step Mapping, 2024. The secant uses the heights that the
//   march has already sampled, and the mip level is chosen as in parallax_cone.glsl.
// Inputs:
//   view_texture: the unit vector to the eye in texture space, with xy along u and v, and z along
//     the normal. Get it from texture_space.glsl or uv_gradients.glsl.
//   height_scale: the whole height range, as a fraction of the texture's width.
//   height_mid: the height that lies on the mesh.
//   lod: the mip level, computed before the loop, where derivatives are still valid. It is log2 of
//     the pixel footprint's longer axis in texels, and at least 0.
// [glsl] For lod, pass max(textureQueryLod(map, uv).y, 0.0).
// [hlsl] For lod, pass map.CalculateLevelOfDetail(map_sampler, uv).
//   cone_map: from `relievo bake --map robust-cone`, filtered bilinearly within one mip level. Red
//     is the height. Green is the cone's radius, in texture widths, at one whole height range above
//     its tip.
// Conventions: heights run from 0 (black, lowest) to 1 (white, highest).
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// @parallax robust-cone
// @summary Robust cone stepping: each step reaches the cone's side or the next texel
// @order 11
// @call parallax_robust_cone(robust_cone_map, uv, view_texture, height_scale, height_mid, lod)
// @hit parallax_robust_cone_hit
#ifndef RELIEVO_PARALLAX_ROBUST_CONE
#define RELIEVO_PARALLAX_ROBUST_CONE

// xy is the UV of the hit, and z its height.
vec3 parallax_robust_cone_hit(sampler2D cone_map, vec2 uv, vec3 view_texture, float height_scale,
                              float height_mid, float lod) {
    // The ray enters the height range at `top` (depth 0), and moves by `span` in UV on its way to
    // depth 1. The limit on the cosine bounds its length at grazing angles.
    vec2 span = view_texture.xy * (-height_scale / max(view_texture.z, 0.02));
    vec2 top = uv - span * (1.0 - height_mid);

    vec2 full_size = vec2(textureSize(cone_map, 0));
    float span_widths = length(span * full_size) / full_size.x;
    float level = floor(max(lod - 1.0, 0.0));
    vec2 size = max(floor(full_size * exp2(-level)), 1.0);
    // The ray in texels, mirrored so that both coordinates increase.
    vec2 start = fract((top * size - 0.5) * (step(0.0, span) * 2.0 - 1.0));
    vec2 speed = max(abs(span) * size, 1e-9);

    vec2 texel = textureLod(cone_map, top, level).xy;
    float depth = 0.0, gap = 1.0 - texel.x, depth_before = 0.0, gap_before = 1.0;
    for (int i = 0; i < 1024 && gap > 0.0; i++) {
        // The depths to the next texel borders, and to the side of the cone.
        vec2 walls = (1.0 - fract(start + speed * depth)) / speed;
        float leap = gap * texel.y / max(texel.y + span_widths, 1e-9);
        depth_before = depth;
        gap_before = gap;
        depth = min(depth + max(leap, min(walls.x, walls.y) + 1e-5), 1.0);
        texel = textureLod(cone_map, top + span * depth, level).xy;
        gap = 1.0 - depth - texel.x;
    }
    // Step back to where a straight line between the last two gaps crosses zero.
    depth += (depth - depth_before) * min(gap, 0.0) / max(gap_before - gap, 1e-9);
    return vec3(top + span * depth, 1.0 - depth);
}

vec2 parallax_robust_cone(sampler2D cone_map, vec2 uv, vec3 view_texture, float height_scale,
                          float height_mid, float lod) {
    return parallax_robust_cone_hit(cone_map, uv, view_texture, height_scale, height_mid, lod).xy;
}

#endif
