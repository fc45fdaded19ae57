// Relaxed cone step mapping with few ALU instructions per step. Each texel stores a cone that opens
// upwards. Each step goes a little past the side of the cone below the ray, which may take the ray
// into the surface, or through the very top of a ridge. A secant then finds the hit. One more
// sample checks it, and only a hard edge goes on to a binary search.
//
// Source: relievo, after Policarpo and Oliveira, Relaxed Cone Stepping for Relief Mapping, 2007,
//   and Bán and Valasek, Robust Cone Step Mapping, 2024.
// Inputs:
//   view_texture: the unit vector to the eye in texture space, with xy along u and v, and z along
//     the normal. Get it from texture_space.glsl or uv_gradients.glsl.
//   height_scale: the whole height range, as a fraction of the texture's width.
//   height_mid: the height that lies on the mesh.
//   map_size: the cone map's size in texels.
//   duv_dx, duv_dy: the UV's screen-space derivatives.
//   cone_map: from `relievo bake --map fast-cone`. Upload its baked mips, and filter it bilinearly
//     within the nearest mip, with the wrap mode that it was baked for. Red is the height. Green is
//     the cone's slope: its rise in height per texel of the finest level.
// Conventions: heights run from 0 (black, lowest) to 1 (white, highest).
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// @parallax fast-cone
// @summary Relaxed cone stepping in the fewest GPU cycles: relievo's own
// @order 16
// @call parallax_fast_cone(fast_cone_map, map_size, uv, duv_dx, duv_dy, view_texture, height_scale, height_mid)
// @hit parallax_fast_cone_hit
#ifndef RELIEVO_PARALLAX_FAST_CONE
#define RELIEVO_PARALLAX_FAST_CONE

// xy is the UV of the hit, and z its height.
vec3 parallax_fast_cone_hit(sampler2D cone_map, vec2 map_size, vec2 uv, vec2 duv_dx, vec2 duv_dy,
                            vec3 view_texture, float height_scale, float height_mid) {
    // The ray's UV at height h is bottom_uv + uv_per_height * h. The limit on the cosine bounds its
    // length at grazing angles.
    vec2 uv_per_height = view_texture.xy * (height_scale / max(view_texture.z, 0.02));
    vec2 bottom_uv = uv - uv_per_height * height_mid;
    vec2 ray_texels = uv_per_height * map_size;
    float length_squared = dot(ray_texels, ray_texels) + 1e-6;
    float height_per_texel = inversesqrt(length_squared);
    float texels_per_height = length_squared * height_per_texel;

    // A mip as coarse as the pixel would flatten the height field at oblique angles. 0.354 is a mip
    // bias of -1.5.
    vec2 pixel_texels = max(abs(duv_dx), abs(duv_dy)) * map_size;
    float mip_width_texels = max(0.354 * max(pixel_texels.x, pixel_texels.y), 1.0);
    float level = log2(mip_width_texels);
    // How far the ray falls while it crosses half a texel of that mip.
    float tolerance_height = 0.5 * mip_width_texels * height_per_texel;

    // A ray that aimed at the cone's tip would never reach the surface, so it aims below the tip by
    // this margin. The margin grows with each step, so rays along a wall take fewer steps.
    float margin_height = 0.75 * tolerance_height;
    float ray_height = 1.0;
    float gap_above = 1.0;
    float last_step = 0.0;
    vec2 cone = textureLod(cone_map, bottom_uv + uv_per_height, level).xy;
    for (int i = 0; i < 1024 && ray_height > cone.x; i++) {
        margin_height += 0.25 * tolerance_height;
        gap_above = ray_height - cone.x;
        // The gap closes by 1 per unit that the ray falls, plus the cone's rise over that distance.
        last_step = (gap_above + margin_height) / (1.0 + cone.y * texels_per_height);
        ray_height -= last_step;
        cone = textureLod(cone_map, bottom_uv + uv_per_height * ray_height, level).xy;
    }

    // Take the surface as a straight line across the last step, and check that with one more
    // sample.
    float gap_under = ray_height - cone.x;
    float hit_height = ray_height - last_step * gap_under / (gap_above - gap_under);
    float gap = hit_height - textureLod(cone_map, bottom_uv + uv_per_height * hit_height, level).x;
    if (abs(gap) > tolerance_height) {
        // The step crossed an edge. Bisect the part of it that holds the hit.
        float other_end = gap > 0.0 ? ray_height : ray_height + last_step;
        float reach_height = 0.5 * abs(other_end - hit_height);
        hit_height = 0.5 * (hit_height + other_end);
        for (int halving = 0; halving < 3; halving++) {
            float height = textureLod(cone_map, bottom_uv + uv_per_height * hit_height, level).x;
            reach_height *= 0.5;
            hit_height += hit_height > height ? -reach_height : reach_height;
        }
    }
    return vec3(bottom_uv + uv_per_height * hit_height, hit_height);
}

vec2 parallax_fast_cone(sampler2D cone_map, vec2 map_size, vec2 uv, vec2 duv_dx, vec2 duv_dy,
                        vec3 view_texture, float height_scale, float height_mid) {
    return parallax_fast_cone_hit(cone_map, map_size, uv, duv_dx, duv_dy, view_texture, height_scale, height_mid).xy;
}

#endif
