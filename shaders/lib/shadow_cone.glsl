// Soft self-shadowing from the cone map of parallax_fast_cone.glsl. The cones are valid only for
// descending rays, so the shadow ray is traced from the light's side down to the surface, and skips
// each cone's empty space.
//
// Source: relievo, with the soft edge of shadow_march.glsl.
// Inputs:
//   uv: the UV after parallax mapping.
//   light_texture: the vector to the light in texture space, from texture_space.glsl or
//     uv_gradients.glsl.
//   height_scale: the whole height range, as a fraction of the texture's width.
//   map_size: the cone map's size in texels.
//   duv_dx, duv_dy: the screen-space derivatives of the UV before parallax mapping.
//   cone_map: from `relievo bake --map fast-cone`. Upload its baked mips, and filter it bilinearly
//     within the nearest mip, with the wrap mode that it was baked for.
// Conventions: heights run from 0 (black, lowest) to 1 (white, highest).
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
#ifndef RELIEVO_SHADOW_CONE
#define RELIEVO_SHADOW_CONE

// 1 in full light, 0 in shadow.
float shadow_cone(sampler2D cone_map, vec2 map_size, vec2 uv, vec2 duv_dx, vec2 duv_dy,
                  vec3 light_texture, float height_scale) {
    vec2 uv_per_height = light_texture.xy * (height_scale / max(light_texture.z, 0.02));
    float texels_per_height = length(uv_per_height * map_size) + 1e-3;
    // A mip bias of -1.5, as in parallax_fast_cone, so that its hit lies on the surface traced
    // here.
    vec2 pixel_texels = max(abs(duv_dx), abs(duv_dy)) * map_size;
    float mip_width_texels = max(0.354 * max(pixel_texels.x, pixel_texels.y), 1.0);
    float level = log2(mip_width_texels);
    // How far the ray falls while it crosses half a texel of that mip.
    float tolerance_height = 0.5 * mip_width_texels / texels_per_height;

    // Rises are heights over the shaded point. A light below the horizon takes no steps.
    float start_height = textureLod(cone_map, uv, level).x;
    float ray_rise = light_texture.z > 0.0 ? 1.0 - start_height : 0.0;
    // The largest ratio of the surface's rise to the ray's. The penumbra runs from 0.9 to 1.1.
    float blocking = 0.0;
    float margin_height = 0.0;
    for (int i = 0; i < 1024 && ray_rise > tolerance_height && blocking < 1.1; i++) {
        // Red is the height, and green the cone's rise per texel.
        vec2 cone = textureLod(cone_map, uv + uv_per_height * ray_rise, level).xy;
        float surface_rise = cone.x - start_height;
        blocking = max(blocking, surface_rise / ray_rise);

        // Step to where the penumbra's lower edge leaves the cone. To keep moving near the surface,
        // aim lower by a fifth of the penumbra's width, and by a margin that grows with each step.
        float gap = clamp(0.9 * ray_rise - surface_rise, 0.0, 1.0);
        margin_height += tolerance_height;
        ray_rise -= (gap + 0.04 * ray_rise + margin_height) / (0.9 + cone.y * texels_per_height);
    }
    return light_texture.z > 0.0 ? 1.0 - smoothstep(0.9, 1.1, blocking) : 0.0;
}

#endif
