// Self-shadowing by a march from the surface to the top of the height range, towards the light.
// Source: McGuire and McGuire, Steep Parallax Mapping, 2005, with the edge softened.
// Inputs: uv is the coordinate after parallax. light_texture points to the light in texture space
// (texture_space.glsl or uv_gradients.glsl). height_scale is the whole height range as a fraction
// of the width of the texture.
// lod is the mip level, chosen before the loop: log2 of the texels in a pixel's longer step, or 0.
// [glsl] For lod, pass max(textureQueryLod(map, uv).y, 0.0).
// [hlsl] For lod, pass map.CalculateLevelOfDetail(map_sampler, uv).
// Conventions: height is 0 to 1, white high.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
#ifndef RELIEVO_SHADOW_MARCH
#define RELIEVO_SHADOW_MARCH

// 1 in full light, 0 in shadow.
float shadow_march(sampler2D height_map, vec2 uv, vec3 light_texture, float height_scale, float lod,
                   int layers) {
    vec2 uv_per_height = light_texture.xy * (height_scale / max(light_texture.z, 0.02));
    float start = textureLod(height_map, uv, lod).x;
    // The largest rise of the surface over that of the ray; 1 is grazing.
    float blocking = 0.0;
    for (int i = 1; i <= layers && blocking < 1.1; i++) {
        // Reads crowd towards the start, where small features cast their shadows.
        float along = float(i) / float(layers);
        float rise = max((1.0 - start) * along * (0.25 + 0.75 * along), 1e-4);
        float height = textureLod(height_map, uv + uv_per_height * rise, lod).x;
        blocking = max(blocking, (height - start) / rise);
    }
    return light_texture.z > 0.0 ? 1.0 - smoothstep(0.9, 1.1, blocking) : 0.0;
}

#endif
