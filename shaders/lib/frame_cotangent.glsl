// The cotangent frame: a TBN basis built per pixel from screen-space derivatives, with no vertex
// tangents. The position's derivatives are crossed with the interpolated normal, and both axes are
// divided by the length of the longer.
//
// Source: Schüler, Followup: Normal Mapping Without Precomputed Tangents, 2013. The determinant's
//   sign is restored: without it the bumps invert under Vulkan's downward y and on back faces.
// Inputs:
//   map_normal: the unit tangent-space normal from the normal map.
//   normal: the interpolated vertex normal.
//   position: relative to the camera, so that its derivatives keep their precision.
//   st: the UV after uv_to_st (conventions.glsl). It is in texture widths, and t runs the way green
//     points.
//   Call it in uniform control flow.
//   Where st changes by no more than rounding error, the normal map is ignored.
// [glsl, glsl-es] In a stage with no dFdx, define RELIEVO_NO_DERIVATIVES, and call the _grad form.
// Conventions: in tangent space, x is right in the image, y is the way green points, and z is out
//   of the surface.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// @frame cotangent
// @summary Schüler's cotangent frame: a TBN basis from screen-space derivatives
// @order 9
// @attributes normal
// @varyings derivatives
// @call cotangent_normal(map_normal, normal, position, st)
// @grad-call cotangent_normal_grad(map_normal, normal, dp_dx, dp_dy, st, dst_dx, dst_dy)
// @half-call cotangent_normal_half(half_map_normal, normal, dp_dx, dp_dy, st, dst_dx, dst_dy)
#ifndef RELIEVO_FRAME_COTANGENT
#define RELIEVO_FRAME_COTANGENT

// Returns the tangent and the bitangent, which the caller must multiply by scale. n is the unit
// normal.
mat2x3 cotangent_axes(vec3 n, vec3 dp_dx, vec3 dp_dy, vec2 st, vec2 dst_dx, vec2 dst_dy, out float scale) {
    // Solve for the gradients of s and t in the plane perpendicular to n, up to a common factor.
    vec3 across_y = cross(dp_dy, n), across_x = cross(n, dp_dx);
    vec3 t = across_y * dst_dx.x + across_x * dst_dy.x;
    vec3 b = across_y * dst_dx.y + across_x * dst_dy.y;

    // One scale for both axes keeps their ratio. It also takes the determinant's sign, and is 0
    // where the UVs are degenerate.
    scale = inversesqrt(max(max(dot(t, t), dot(b, b)), 1e-37));
    scale = dot(dp_dx, across_y) < 0.0 ? -scale : scale;
    scale = abs(dst_dx.x) + abs(dst_dy.x) > 1e-6 * abs(st.x) ? scale : 0.0;
    return mat2x3(t, b);
}

// The _grad form takes the screen-space derivatives of position and st as arguments.
vec3 cotangent_normal_grad(vec3 map_normal, vec3 normal, vec3 dp_dx, vec3 dp_dy, vec2 st,
                           vec2 dst_dx, vec2 dst_dy) {
    vec3 n = normalize(normal);
    float scale;
    mat2x3 axes = cotangent_axes(n, dp_dx, dp_dy, st, dst_dx, dst_dy, scale);
    return normalize(axes[0] * (map_normal.x * scale) + axes[1] * (map_normal.y * scale) +
                     n * max(map_normal.z, 1e-6));
}

#ifndef RELIEVO_NO_DERIVATIVES
vec3 cotangent_normal(vec3 map_normal, vec3 normal, vec3 position, vec2 st) {
    return cotangent_normal_grad(map_normal, normal, dFdx(position), dFdy(position), st, dFdx(st), dFdy(st));
}
#endif

#ifdef RELIEVO_HALF
// The derivatives of st are too small for 16 bits, so the axes stay in 32 bits until they are
// scaled.
f16vec3 cotangent_normal_half(f16vec3 map_normal, vec3 normal, vec3 dp_dx, vec3 dp_dy, vec2 st,
                              vec2 dst_dx, vec2 dst_dy) {
    vec3 n = normalize(normal);
    float scale;
    mat2x3 axes = cotangent_axes(n, dp_dx, dp_dy, st, dst_dx, dst_dy, scale);
    f16vec3 tilt = f16vec3(axes * (vec2(map_normal.xy) * scale));
    return normalize(tilt + f16vec3(n) * max(map_normal.z, 0.01hf));
}
#endif

#endif
