// The third optimisation of frame_derivative_full.glsl: no inverse at all, as if the surface faced
// the screen. Under perspective it does not, and the axes swing towards the direction of
// foreshortening. It is included for comparison.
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
// @frame derivative-o3
// @summary TBN basis from derivatives, with no inverse: wrong under perspective
// @order 8
// @attributes normal
// @varyings derivatives
// @call derivative_o3_normal(map_normal, normal, position, st)
// @grad-call derivative_o3_normal_grad(map_normal, normal, dp_dx, dp_dy, st, dst_dx, dst_dy)
#ifndef RELIEVO_FRAME_DERIVATIVE_O3
#define RELIEVO_FRAME_DERIVATIVE_O3

// The _grad form takes the screen-space derivatives of position and st as arguments.
vec3 derivative_o3_normal_grad(vec3 map_normal, vec3 normal, vec3 dp_dx, vec3 dp_dy, vec2 st,
                               vec2 dst_dx, vec2 dst_dy) {
    // The transpose stands in for the inverse.
    vec3 t = dp_dx * dst_dx.x + dp_dy * dst_dy.x;
    vec3 b = dp_dx * dst_dx.y + dp_dy * dst_dy.y;

    // Normalise each axis, and drop one whose coordinate is degenerate.
    vec2 tilt = map_normal.xy * inversesqrt(vec2(dot(t, t), dot(b, b)) + 1e-37);
    tilt = mix(vec2(0.0), tilt, greaterThan(abs(dst_dx) + abs(dst_dy), 1e-6 * abs(st)));
    return normalize(t * tilt.x + b * tilt.y + normalize(normal) * max(map_normal.z, 1e-6));
}

#ifndef RELIEVO_NO_DERIVATIVES
vec3 derivative_o3_normal(vec3 map_normal, vec3 normal, vec3 position, vec2 st) {
    return derivative_o3_normal_grad(map_normal, normal, dFdx(position), dFdy(position), st, dFdx(st), dFdy(st));
}
#endif

#endif
