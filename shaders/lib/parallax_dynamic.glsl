// Parallax occlusion mapping (POM) as engines ship it. The step count follows the view angle, from
// a quarter of `layers` head on to all of them at a grazing angle. The effect fades out between
// mips 4 and 5, and beyond that it takes no samples.
//
// Source: Tatarchuk, Dynamic Parallax Occlusion Mapping with Approximate Soft Shadows, 2006. It
//   samples one integer mip level, as the cone techniques do, since trilinear filtering doubles a
//   sample's cost.
// Inputs:
//   view_texture: the unit vector to the eye in texture space, with xy along u and v, and z along
//     the normal. Get it from texture_space.glsl or uv_gradients.glsl.
//   height_scale: the whole height range, as a fraction of the texture's width.
//   height_mid: the height that lies on the mesh.
//   lod: the mip level, computed before the loop, where derivatives are still valid. It is log2 of
//     the pixel footprint's longer axis in texels, and at least 0.
// [glsl] For lod, pass max(textureQueryLod(map, uv).y, 0.0).
// [hlsl] For lod, pass map.CalculateLevelOfDetail(map_sampler, uv).
//   layers: the step count at a grazing angle.
// Conventions: heights run from 0 (black, lowest) to 1 (white, highest).
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// @parallax dynamic
// @summary POM as engines ship it: the step count follows the view angle
// @order 14
// @call parallax_dynamic(height_map, uv, view_texture, height_scale, height_mid, lod, layers)
// @hit parallax_dynamic_hit
#ifndef RELIEVO_PARALLAX_DYNAMIC
#define RELIEVO_PARALLAX_DYNAMIC

const float DYNAMIC_FADED_LOD = 5.0;

// xy is the UV of the hit, and z its height.
vec3 parallax_dynamic_hit(sampler2D height_map, vec2 uv, vec3 view_texture, float height_scale,
                          float height_mid, float lod, int layers) {
    float fade = clamp(DYNAMIC_FADED_LOD - lod, 0.0, 1.0);
    // lod suits the pixel footprint's longer axis, and would flatten the height field at oblique
    // angles, so sample a finer mip.
    float level = floor(max(lod - 1.0, 0.0));
    // The limit on the cosine bounds the ray's length at grazing angles.
    vec2 uv_per_height = view_texture.xy * (height_scale * fade / max(view_texture.z, 0.02));
    float step_count = ceil(float(layers) * (1.0 - 0.75 * clamp(view_texture.z, 0.0, 1.0)));
    float step_height = 1.0 / step_count;

    // The ray falls from the top of the height range until it is under the surface.
    vec2 bottom_uv = uv - uv_per_height * height_mid;
    float ray_height = 1.0;
    float gap = 1.0 - textureLod(height_map, bottom_uv + uv_per_height, level).x;
    float gap_before = 1.0;
    for (int i = 0; i < layers && gap > 0.0; i++) {
        ray_height -= step_height;
        gap_before = gap;
        gap = ray_height - textureLod(height_map, bottom_uv + uv_per_height * ray_height, level).x;
    }

    // Take the surface as a straight line between the last two samples.
    ray_height -= step_height * gap / max(gap_before - gap, 1e-9);
    return vec3(bottom_uv + uv_per_height * ray_height, ray_height);
}

vec2 parallax_dynamic(sampler2D height_map, vec2 uv, vec3 view_texture, float height_scale,
                      float height_mid, float lod, int layers) {
    vec2 hit_uv = uv;
    if (lod < DYNAMIC_FADED_LOD) {
        hit_uv = parallax_dynamic_hit(height_map, uv, view_texture, height_scale, height_mid, lod, layers).xy;
    }
    return hit_uv;
}

#endif
