// Iterative parallax mapping: a few UV offsets, each damped by the normal's z so that steep slopes
// do not overshoot. It never divides by the view's z, so it is stable at grazing angles, but its
// offset is too small there.
//
// Source: Lengyel, Foundations of Game Engine Development 2, equations 7.51 and 7.52, listing 7.9.
// Inputs:
//   view_texture: the unit vector to the eye in texture space, with xy along u and v, and z along
//     the normal. Get it from texture_space.glsl or uv_gradients.glsl.
//   parallax_map: a signed texture that stores normal.z * (2 * height - 1).
//   half_range: the height that a texel of 1 stands for, in texture widths. It is half of the
//     height scale.
// Conventions: heights run from 0 (black, lowest) to 1 (white, highest).
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// @parallax iterative
// @summary Iterative parallax: a few damped offsets from a baked parallax map
// @order 2
// @call parallax_iterative(parallax_map, uv, view_texture, half_range, iterations)
// @grad-call parallax_iterative_grad(parallax_map, uv, duv_dx, duv_dy, view_texture, half_range, iterations)
// @continuous
#ifndef RELIEVO_PARALLAX_ITERATIVE
#define RELIEVO_PARALLAX_ITERATIVE

vec2 parallax_iterative(sampler2D parallax_map, vec2 uv, vec3 view_texture, float half_range,
                        int iterations) {
    vec2 stride = view_texture.xy * (half_range / float(iterations));
    for (int i = 0; i < iterations; i++) {
        uv += stride * texture(parallax_map, uv).x;
    }
    return uv;
}

// For a stage with no implicit derivatives. duv_dx and duv_dy are the UV's screen-space
// derivatives.
vec2 parallax_iterative_grad(sampler2D parallax_map, vec2 uv, vec2 duv_dx, vec2 duv_dy,
                             vec3 view_texture, float half_range, int iterations) {
    vec2 stride = view_texture.xy * (half_range / float(iterations));
    for (int i = 0; i < iterations; i++) {
        uv += stride * textureGrad(parallax_map, uv, duv_dx, duv_dy).x;
    }
    return uv;
}

#endif
