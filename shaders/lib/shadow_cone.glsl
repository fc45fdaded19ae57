// Soft self-shadowing from the cone map of parallax_fast_cone.glsl. The cones hold for rays that
// fall, so the ray is traced from the light's side down to the surface, and skips each cone's empty space.
// Source: relievo, with the soft edge of shadow_march.glsl.
// Inputs: uv is the coordinate after parallax. light_texture points to the light in texture space
// (texture_space.glsl or uv_gradients.glsl). height_scale is the whole height range as a fraction
// of the width of the texture.
// map_size is the map's size in texels, and duv_dx and duv_dy are the screen derivatives of the UV
// before parallax. cone_map is from `relievo bake --map fast-cone`.
// Conventions: uv has its origin at the top left of the image. Height is 0 to 1, white high.
#ifndef RELIEVO_SHADOW_CONE
#define RELIEVO_SHADOW_CONE

// 1 in full light, 0 in shadow.
float shadow_cone(sampler2D cone_map, vec2 map_size, vec2 uv, vec2 duv_dx, vec2 duv_dy,
                  vec3 light_texture, float height_scale) {
    vec2 uv_per_height = light_texture.xy * (height_scale / max(light_texture.z, 0.02));
    float texels_per_height = length(uv_per_height * map_size) + 1e-3;
    // The same mip as parallax_fast_cone's, so that the hit lies on the surface that is traced here.
    vec2 pixel_texels = max(abs(duv_dx), abs(duv_dy)) * map_size;
    float mip_texel = max(0.354 * max(pixel_texels.x, pixel_texels.y), 1.0);
    float level = log2(mip_texel);
    // How far the ray falls while it crosses most of a texel of that mip.
    float least_step = 0.85 * mip_texel / texels_per_height;

    // The ray's height is measured from the shaded point.
    float start_height = textureLod(cone_map, uv, level).x;
    float ray_rise = 1.0 - start_height;
    // The largest rise of the surface over that of the ray. The penumbra runs from 0.9 to 1.1.
    float blocking = 0.0;
    for (int i = 0; i < 1024 && ray_rise > 0.5 * least_step && blocking < 1.1; i++) {
        vec2 cone = textureLod(cone_map, uv + uv_per_height * ray_rise, level).xy;
        float surface_rise = cone.x - start_height;
        blocking = max(blocking, surface_rise / ray_rise);
        // Skip what lies under the penumbra. Far from the point, the penumbra is wide and steps may be longer.
        float gap = clamp(0.9 * ray_rise - surface_rise, 0.0, 1.0);
        ray_rise = 0.975 * ray_rise - least_step - gap / (0.9 + cone.y * texels_per_height);
    }
    return light_texture.z > 0.0 ? 1.0 - smoothstep(0.9, 1.1, blocking) : 0.0;
}

#endif
