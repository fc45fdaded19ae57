// The first optimisation of frame_derivative_full.glsl: the inverse needs no determinant, because
// each axis is normalised separately. The axes still follow UV shear, but stretch no longer changes
// the slopes.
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
//   The axes' squared lengths grow with the sixth power of a pixel's size, so scale position to
//     keep a pixel between 1e-4 and 1e4 units wide.
// [glsl, glsl-es] In a stage with no dFdx, define RELIEVO_NO_DERIVATIVES, and call the _grad form.
// Conventions: in tangent space, x is right in the image, y is the way green points, and z is out
//   of the surface.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// @frame derivative-o1
// @summary TBN basis from derivatives, with no determinant and each axis normalised
// @order 6
// @attributes normal
// @varyings derivatives
// @call derivative_o1_normal(map_normal, normal, position, st)
// @grad-call derivative_o1_normal_grad(map_normal, normal, dp_dx, dp_dy, st, dst_dx, dst_dy)
#ifndef RELIEVO_FRAME_DERIVATIVE_O1
#define RELIEVO_FRAME_DERIVATIVE_O1

// The _grad form takes the screen-space derivatives of position and st as arguments.
vec3 derivative_o1_normal_grad(vec3 map_normal, vec3 normal, vec3 dp_dx, vec3 dp_dy, vec2 st,
                               vec2 dst_dx, vec2 dst_dy) {
    // The adjugate is the inverse times the determinant, which the normalisation cancels.
    mat3 columns = transpose(mat3(dp_dx, dp_dy, cross(dp_dx, dp_dy)));
    mat3 adjugate = transpose(mat3(cross(columns[1], columns[2]), cross(columns[2], columns[0]),
                                   cross(columns[0], columns[1])));
    vec3 t = adjugate * vec3(dst_dx.x, dst_dy.x, 0.0);
    vec3 b = adjugate * vec3(dst_dx.y, dst_dy.y, 0.0);

    // Normalise each axis, and drop one whose coordinate is degenerate.
    vec2 tilt = map_normal.xy * inversesqrt(vec2(dot(t, t), dot(b, b)) + 1e-37);
    tilt = mix(vec2(0.0), tilt, greaterThan(abs(dst_dx) + abs(dst_dy), 1e-6 * abs(st)));
    return normalize(t * tilt.x + b * tilt.y + normalize(normal) * max(map_normal.z, 1e-6));
}

#ifndef RELIEVO_NO_DERIVATIVES
vec3 derivative_o1_normal(vec3 map_normal, vec3 normal, vec3 position, vec2 st) {
    return derivative_o1_normal_grad(map_normal, normal, dFdx(position), dFdy(position), st, dFdx(st), dFdy(st));
}
#endif

#endif
