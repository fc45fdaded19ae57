// Self-shadowing by ray marching from the surface towards the light, up to the top of the height
// range.
//
// Source: McGuire and McGuire, Steep Parallax Mapping, 2005, with the edge softened.
// Inputs:
//   uv: the UV after parallax mapping.
//   light_texture: the vector to the light in texture space, from texture_space.glsl or
//     uv_gradients.glsl.
//   height_scale: the whole height range, as a fraction of the texture's width.
//   lod: the mip level, computed before the loop, where derivatives are still valid. It is log2 of
//     the pixel footprint's longer axis in texels, and at least 0.
// [glsl] For lod, pass max(textureQueryLod(map, uv).y, 0.0).
// [hlsl] For lod, pass map.CalculateLevelOfDetail(map_sampler, uv).
//   layers: the number of samples.
// Conventions: heights run from 0 (black, lowest) to 1 (white, highest).
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
#ifndef RELIEVO_SHADOW_MARCH
#define RELIEVO_SHADOW_MARCH

// 1 in full light, 0 in shadow.
float shadow_march(sampler2D height_map, vec2 uv, vec3 light_texture, float height_scale, float lod,
                   int layers) {
    vec2 uv_per_height = light_texture.xy * (height_scale / max(light_texture.z, 0.02));
    float start = textureLod(height_map, uv, lod).x;
    // The largest ratio of the surface's rise to the ray's. At 1 the ray just grazes the surface.
    float blocking = 0.0;
    for (int i = 1; i <= layers && blocking < 1.1; i++) {
        // Samples are denser near the start, where small features cast their shadows.
        float along = float(i) / float(layers);
        float rise = max((1.0 - start) * along * (0.25 + 0.75 * along), 1e-4);
        float height = textureLod(height_map, uv + uv_per_height * rise, lod).x;
        blocking = max(blocking, (height - start) / rise);
    }
    // The penumbra runs from 0.9 to 1.1. A light below the horizon gives full shadow.
    return light_texture.z > 0.0 ? 1.0 - smoothstep(0.9, 1.1, blocking) : 0.0;
}

#endif
