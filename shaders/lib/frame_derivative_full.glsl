// A TBN basis from screen-space derivatives, by a full 3x3 matrix inverse per pixel. The axes are
// the gradients of s and t, both divided by the length of the longer, so they follow UV stretch and
// shear.
//
// Source: Schüler, Normal Mapping without Precomputed Tangents, ShaderX5, 2006.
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
// @frame derivative-full
// @summary TBN basis from screen-space derivatives, by a 3x3 inverse per pixel
// @order 5
// @attributes normal
// @varyings derivatives
// @call derivative_full_normal(map_normal, normal, position, st)
// @grad-call derivative_full_normal_grad(map_normal, normal, dp_dx, dp_dy, st, dst_dx, dst_dy)
#ifndef RELIEVO_FRAME_DERIVATIVE_FULL
#define RELIEVO_FRAME_DERIVATIVE_FULL

// The _grad form takes the screen-space derivatives of position and st as arguments.
vec3 derivative_full_normal_grad(vec3 map_normal, vec3 normal, vec3 dp_dx, vec3 dp_dy, vec2 st,
                                 vec2 dst_dx, vec2 dst_dy) {
    // Solve for the gradients of s and t. The third equation only keeps them in the triangle's
    // plane, so the length of face does not matter.
    vec3 face = cross(dp_dx, dp_dy);
    mat3 solve = inverse(transpose(mat3(dp_dx, dp_dy, face)));
    vec3 t = solve * vec3(dst_dx.x, dst_dy.x, 0.0);
    vec3 b = solve * vec3(dst_dx.y, dst_dy.y, 0.0);

    // The determinant is dot(face, face). Test that, and not the infinity or NaN from a singular
    // matrix, since a compiler may assume that those never occur.
    bool mapped = abs(dst_dx.x) + abs(dst_dy.x) > 1e-6 * abs(st.x) && dot(face, face) > 1e-36;
    vec3 tilt = mat2x3(t, b) * (map_normal.xy * inversesqrt(max(max(dot(t, t), dot(b, b)), 1e-37)));
    tilt = mapped ? tilt : vec3(0.0);
    return normalize(tilt + normalize(normal) * max(map_normal.z, 1e-6));
}

#ifndef RELIEVO_NO_DERIVATIVES
vec3 derivative_full_normal(vec3 map_normal, vec3 normal, vec3 position, vec2 st) {
    return derivative_full_normal_grad(map_normal, normal, dFdx(position), dFdy(position), st, dFdx(st), dFdy(st));
}
#endif

#endif
