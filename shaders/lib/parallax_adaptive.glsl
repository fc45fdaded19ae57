// Parallax occlusion mapping (POM) with adaptive steps, and no baked map. The step count follows
// the ray's length in texels. A step is long while the ray is high above the surface, and short
// once it is close. One more sample refines the hit. The effect fades out as it shrinks below a
// pixel.
// Like any POM, it can step over a wall that is thinner than a step. For such maps, raise layers or
// use parallax_fast_cone.glsl.
// To take the height from a function of your own, as blended terrain layers need, copy the last two
// functions and replace their three texture samples.
//
// Source: relievo, after Tatarchuk, Dynamic Parallax Occlusion Mapping, 2006, and Hart, Sphere
//   Tracing, 1996.
// Inputs:
//   view_texture: the unit vector to the eye in texture space, with xy along u and v, and z along
//     the normal. Get it from texture_space.glsl or uv_gradients.glsl.
//   height_scale: the whole height range, as a fraction of the texture's width.
//   height_mid: the height that lies on the mesh.
//   map_size: the height map's size in texels.
//   duv_dx, duv_dy: the UV's screen-space derivatives.
//   layers: the quality. 32 is the default, and doubling it about halves the steps' length.
// Conventions: heights run from 0 (black, lowest) to 1 (white, highest).
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// @parallax adaptive
// @summary POM whose steps shrink near the surface; needs no baked map: relievo's own
// @order 15
// @call parallax_adaptive(height_map, map_size, uv, duv_dx, duv_dy, view_texture, height_scale, height_mid, layers)
// @hit parallax_adaptive_hit
#ifndef RELIEVO_PARALLAX_ADAPTIVE
#define RELIEVO_PARALLAX_ADAPTIVE

struct AdaptiveRay {
    // Where to sample the surface next, and at which mip level.
    vec2 uv;
    float level;
    // 1 nearby, and 0 where parallax would move the texture by under half a pixel.
    float fade;
    // The ray's UV at height h is bottom_uv + uv_per_height * h.
    vec2 bottom_uv;
    vec2 uv_per_height;
    float height;
    // A step lowers the ray by gap_share of its gap to the surface, plus min_step_height.
    float gap_share;
    float min_step_height;
    // The last step's length, and the ray's gap above the surface before it.
    float step_height;
    float gap_before;
};

// A ray at the top of the height range.
AdaptiveRay adaptive_start(vec2 map_size, vec2 uv, vec2 duv_dx, vec2 duv_dy, vec3 view_texture,
                           float height_scale, float height_mid, int layers) {
    // The limit on the cosine bounds the ray's length at grazing angles.
    vec2 uv_per_height = view_texture.xy * (height_scale / max(view_texture.z, 0.02));
    vec2 ray_texels = abs(uv_per_height) * map_size;
    vec2 pixel_texels = max(abs(duv_dx), abs(duv_dy)) * map_size;
    float ray_length_texels = max(max(ray_texels.x, ray_texels.y), 1e-6);
    float pixel_width_texels = max(pixel_texels.x, pixel_texels.y);
    // A mip as coarse as the pixel would flatten the height field at oblique angles. 0.354 is a mip
    // bias of -1.5.
    float mip_width_texels = max(0.354 * pixel_width_texels, 1.0);
    float ray_length_mip_texels = ray_length_texels / mip_width_texels;
    float quality = float(layers) / 32.0;

    AdaptiveRay ray;
    ray.fade = clamp(2.0 * ray_length_texels / pixel_width_texels - 1.0, 0.0, 1.0);
    // An integer LOD, since trilinear filtering doubles a sample's cost.
    ray.level = floor(log2(mip_width_texels) + 0.5);
    ray.uv_per_height = uv_per_height * ray.fade;
    ray.bottom_uv = uv - ray.uv_per_height * height_mid;
    ray.uv = ray.bottom_uv + ray.uv_per_height;
    ray.height = 1.0;
    // At 32 layers, this share cannot cross a surface that rises by 0.2 of the height range per
    // texel.
    ray.gap_share = 1.0 / (1.0 + 0.2 * quality * ray_length_mip_texels);
    // The step count grows a little slower than the ray's length, so that grazing views stay
    // affordable.
    ray.min_step_height = clamp(0.25 / quality * pow(ray_length_mip_texels, -0.75), 1.0 / 1024.0, 1.0);
    ray.step_height = 0.0;
    ray.gap_before = 1.0;
    return ray;
}

// Call this while ray.height is above surface_height, which is the height at ray.uv.
AdaptiveRay adaptive_step(AdaptiveRay ray, float surface_height) {
    ray.gap_before = ray.height - surface_height;
    ray.step_height = ray.gap_before * ray.gap_share + ray.min_step_height;
    ray.height -= ray.step_height;
    ray.uv = ray.bottom_uv + ray.uv_per_height * ray.height;
    return ray;
}

// A first estimate of the hit, by a straight line between the last two samples. height_under is the
// surface's height at ray.uv. xy is the estimate's UV, and z its height.
vec3 adaptive_estimate(AdaptiveRay ray, float height_under) {
    float gap = ray.height - height_under;
    float height = ray.height - ray.step_height * gap / (ray.gap_before - gap);
    return vec3(ray.bottom_uv + ray.uv_per_height * height, height);
}

// The hit, by a second straight line through the estimate. height_at_estimate is the surface's
// height there.
vec3 adaptive_refine(AdaptiveRay ray, float height_under, vec3 estimate, float height_at_estimate) {
    float gap = estimate.z - height_at_estimate;
    // The end of the last step that is on the other side of the surface.
    float other_height = gap > 0.0 ? ray.height : ray.height + ray.step_height;
    float other_gap = gap > 0.0 ? ray.height - height_under : ray.gap_before;
    float height = estimate.z + (other_height - estimate.z) * gap / (gap - other_gap);
    return vec3(ray.bottom_uv + ray.uv_per_height * height, height);
}

// xy is the UV of the hit, and z its height.
vec3 parallax_adaptive_hit(sampler2D height_map, vec2 map_size, vec2 uv, vec2 duv_dx, vec2 duv_dy,
                           vec3 view_texture, float height_scale, float height_mid, int layers) {
    AdaptiveRay ray = adaptive_start(map_size, uv, duv_dx, duv_dy, view_texture, height_scale, height_mid, layers);
    float height = textureLod(height_map, ray.uv, ray.level).x;
    for (int i = 0; i < 1024 && ray.height > height; i++) {
        ray = adaptive_step(ray, height);
        height = textureLod(height_map, ray.uv, ray.level).x;
    }
    vec3 estimate = adaptive_estimate(ray, height);
    return adaptive_refine(ray, height, estimate, textureLod(height_map, estimate.xy, ray.level).x);
}

// It takes no samples once the effect has faded out.
vec2 parallax_adaptive(sampler2D height_map, vec2 map_size, vec2 uv, vec2 duv_dx, vec2 duv_dy,
                       vec3 view_texture, float height_scale, float height_mid, int layers) {
    AdaptiveRay ray = adaptive_start(map_size, uv, duv_dx, duv_dy, view_texture, height_scale, height_mid, layers);
    vec2 hit_uv = uv;
    if (ray.fade > 0.0) {
        hit_uv = parallax_adaptive_hit(height_map, map_size, uv, duv_dx, duv_dy, view_texture,
                                       height_scale, height_mid, layers).xy;
    }
    return hit_uv;
}

#endif
