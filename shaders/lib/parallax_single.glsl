// Simple parallax mapping: one height sample gives one UV offset. The offset is where the view ray
// would reach that height, which is right only if the height is the same there.
//
// Source: Kaneko et al., Detailed Shape Representation with Parallax Mapping, 2001; Wikibooks, Cg
//   Programming/Unity, for the clamp.
// Inputs:
//   view_texture: the unit vector to the eye in texture space, with xy along u and v, and z along
//     the normal. Get it from texture_space.glsl or uv_gradients.glsl.
//   height_scale: the whole height range, as a fraction of the texture's width.
//   height_mid: the height that lies on the mesh.
//   max_offset: the limit on each axis of the offset, in UV.
// Conventions: heights run from 0 (black, lowest) to 1 (white, highest).
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// @parallax single
// @summary Simple parallax mapping: one clamped offset from one height sample
// @order 1
// @call parallax_single(height_map, uv, view_texture, height_scale, height_mid, max_offset)
// @grad-call parallax_single_grad(height_map, uv, duv_dx, duv_dy, view_texture, height_scale, height_mid, max_offset)
// @continuous
#ifndef RELIEVO_PARALLAX_SINGLE
#define RELIEVO_PARALLAX_SINGLE

// rise is the height above the mesh, in texture widths.
vec2 parallax_single_offset(float rise, vec3 view_texture, float max_offset) {
    return clamp(view_texture.xy * (rise / max(view_texture.z, 1e-4)), vec2(-max_offset), vec2(max_offset));
}

vec2 parallax_single(sampler2D height_map, vec2 uv, vec3 view_texture, float height_scale,
                     float height_mid, float max_offset) {
    float rise = (texture(height_map, uv).x - height_mid) * height_scale;
    return uv + parallax_single_offset(rise, view_texture, max_offset);
}

// For a stage with no implicit derivatives. duv_dx and duv_dy are the UV's screen-space
// derivatives.
vec2 parallax_single_grad(sampler2D height_map, vec2 uv, vec2 duv_dx, vec2 duv_dy, vec3 view_texture,
                          float height_scale, float height_mid, float max_offset) {
    float rise = (textureGrad(height_map, uv, duv_dx, duv_dy).x - height_mid) * height_scale;
    return uv + parallax_single_offset(rise, view_texture, max_offset);
}

#endif
