// The cotangent frame: screen derivatives crossed with the interpolated normal, both axes divided
// by the longer.
// Source: Schüler, Followup: Normal Mapping Without Precomputed Tangents, 2013. The determinant's
// sign is put back: without it the bumps invert under Vulkan's downward y and on back faces.
// Inputs: normal_map is the unit tangent-space normal and normal the interpolated one. position is
// relative to the camera, so that its derivatives keep their precision. st is the texture
// coordinate from uv_to_st (conventions.glsl): t runs the way green points, and both are in texture widths.
// Call it in uniform control flow. Where st changes by no more than rounding, the map is ignored.
// [glsl, glsl-es] Define RELIEVO_NO_DERIVATIVES in a stage that has no dFdx, and call the _grad form.
// Conventions: tangent space is x right in the image, y the way green points, z out of the surface.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// @frame cotangent
// @summary Screen derivatives crossed with the normal, over the longer axis
// @order 9
// @attributes normal
// @varyings derivatives
// @call cotangent_normal(map_normal, normal, position, st)
// @grad-call cotangent_normal_grad(map_normal, normal, dp_dx, dp_dy, st, dst_dx, dst_dy)
// @half-call cotangent_normal_half(half_map_normal, normal, dp_dx, dp_dy, st, dst_dx, dst_dy)
#ifndef RELIEVO_FRAME_COTANGENT
#define RELIEVO_FRAME_COTANGENT

// The axes, which are still to be multiplied by scale. n is of unit length.
mat2x3 cotangent_axes(vec3 n, vec3 dp_dx, vec3 dp_dy, vec2 st, vec2 dst_dx, vec2 dst_dy, out float scale) {
    vec3 across_y = cross(dp_dy, n), across_x = cross(n, dp_dx);
    vec3 t = across_y * dst_dx.x + across_x * dst_dy.x;
    vec3 b = across_y * dst_dx.y + across_x * dst_dy.y;

    scale = inversesqrt(max(max(dot(t, t), dot(b, b)), 1e-37));
    scale = dot(dp_dx, across_y) < 0.0 ? -scale : scale;
    scale = abs(dst_dx.x) + abs(dst_dy.x) > 1e-6 * abs(st.x) ? scale : 0.0;
    return mat2x3(t, b);
}

// The _grad form is given the changes of position and st to the next pixel in x and in y.
vec3 cotangent_normal_grad(vec3 normal_map, vec3 normal, vec3 dp_dx, vec3 dp_dy, vec2 st,
                           vec2 dst_dx, vec2 dst_dy) {
    vec3 n = normalize(normal);
    float scale;
    mat2x3 axes = cotangent_axes(n, dp_dx, dp_dy, st, dst_dx, dst_dy, scale);
    return normalize(axes[0] * (normal_map.x * scale) + axes[1] * (normal_map.y * scale) +
                     n * max(normal_map.z, 1e-6));
}

#ifndef RELIEVO_NO_DERIVATIVES
vec3 cotangent_normal(vec3 normal_map, vec3 normal, vec3 position, vec2 st) {
    return cotangent_normal_grad(normal_map, normal, dFdx(position), dFdy(position), st, dFdx(st), dFdy(st));
}
#endif

#ifdef RELIEVO_HALF
// A change of st is too small for 16 bits, so the axes take 32 until they have been scaled.
f16vec3 cotangent_normal_half(f16vec3 normal_map, vec3 normal, vec3 dp_dx, vec3 dp_dy, vec2 st,
                              vec2 dst_dx, vec2 dst_dy) {
    vec3 n = normalize(normal);
    float scale;
    mat2x3 axes = cotangent_axes(n, dp_dx, dp_dy, st, dst_dx, dst_dy, scale);
    f16vec3 tilt = f16vec3(axes * (vec2(normal_map.xy) * scale));
    return normalize(tilt + f16vec3(n) * max(normal_map.z, 0.01hf));
}
#endif

#endif
