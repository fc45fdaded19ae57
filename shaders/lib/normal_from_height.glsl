// Bump mapping without a normal map: central differences of four samples of the height map.
//
// Source: the course notes Improved Textures, with the signs of Lengyel's equation 7.43 and the
//   samples one texel apart.
// Inputs:
//   height_scale: the whole height range, as a fraction of the texture's width.
//   duv_dx, duv_dy: the UV's screen-space derivatives, which select the mip level. Take them before
//     parallax mapping.
// Conventions: in tangent space, x is right in the image, y is the way green points, and z is out
//   of the surface.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
#ifndef RELIEVO_NORMAL_FROM_HEIGHT
#define RELIEVO_NORMAL_FROM_HEIGHT

// 1 if tangent space's y points the way that v increases, and otherwise -1.
#if defined(RELIEVO_V_UP) != defined(RELIEVO_GREEN_DOWN)
const float NORMAL_FROM_HEIGHT_Y_PER_V = 1.0;
#else
const float NORMAL_FROM_HEIGHT_Y_PER_V = -1.0;
#endif

vec3 normal_from_height(sampler2D height_map, vec2 uv, float height_scale, vec2 duv_dx, vec2 duv_dy) {
    vec2 size = vec2(textureSize(height_map, 0));
    vec3 texel = vec3(1.0 / size, 0.0);
    float left = textureGrad(height_map, uv - texel.xz, duv_dx, duv_dy).x;
    float right = textureGrad(height_map, uv + texel.xz, duv_dx, duv_dy).x;
    float above = textureGrad(height_map, uv - texel.zy, duv_dx, duv_dy).x;
    float below = textureGrad(height_map, uv + texel.zy, duv_dx, duv_dy).x;
    // The normal tilts downhill. Each difference spans two texels, hence the 0.5.
    vec2 fall = vec2(left - right, (above - below) * NORMAL_FROM_HEIGHT_Y_PER_V);
    return normalize(vec3(fall * (0.5 * height_scale * size.x), 1.0));
}

#endif
