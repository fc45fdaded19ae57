// A scrolling height map distorts the UVs, as heat haze or water would.
//
// Source: the course notes Improved Textures.
// Inputs:
//   strength: the whole range of the offset, in UV.
//   time: in seconds.
// Conventions: mid-grey shifts nothing, white shifts towards +u and -v.
#ifndef RELIEVO_UV_WOBBLE
#define RELIEVO_UV_WOBBLE

vec2 uv_wobble(sampler2D height_map, vec2 uv, float strength, float time) {
    float height = texture(height_map, uv + 0.01 * time).x;
    return uv + vec2(strength, -strength) * (height - 0.5);
}

// For a stage with no implicit derivatives. duv_dx and duv_dy are the UV's screen-space
// derivatives.
vec2 uv_wobble_grad(sampler2D height_map, vec2 uv, vec2 duv_dx, vec2 duv_dy, float strength, float time) {
    float height = textureGrad(height_map, uv + 0.01 * time, duv_dx, duv_dy).x;
    return uv + vec2(strength, -strength) * (height - 0.5);
}

#endif
