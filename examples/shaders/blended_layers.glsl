// Adaptive parallax occlusion mapping (POM) on heights that a function computes. Here, sand fills
// the gaps between stones.
//     relievo view --parallax adaptive --custom-parallax examples/shaders/blended_layers.glsl
// @parallax blended
// @call blended_layers(height_map, map_size, uv, duv_dx, duv_dy, view_texture, height_scale, height_mid, layers)
#include "parallax_adaptive.glsl"

#ifndef SAND
#define SAND 0.6
#endif

// The higher of two layers, from 0 to 1. It is called in a loop, so it must not take derivatives.
float blended_height(sampler2D stones, vec2 uv, float level) {
    float stone = textureLod(stones, uv, level).x;
    float sand = SAND * (0.9 + 0.1 * sin(60.0 * uv.x));
    return max(stone, sand);
}

vec2 blended_layers(sampler2D stones, vec2 map_size, vec2 uv, vec2 duv_dx, vec2 duv_dy,
                    vec3 view_texture, float height_scale, float height_mid, int layers) {
    AdaptiveRay ray = adaptive_start(map_size, uv, duv_dx, duv_dy, view_texture, height_scale, height_mid, layers);
    if (ray.fade == 0.0) {
        return uv;
    }
    float height = blended_height(stones, ray.uv, ray.level);
    while (ray.height > height) {
        ray = adaptive_step(ray, height);
        height = blended_height(stones, ray.uv, ray.level);
    }
    vec3 estimate = adaptive_estimate(ray, height);
    return adaptive_refine(ray, height, estimate, blended_height(stones, estimate.xy, ray.level)).xy;
}
