// The second optimisation of frame_derivative_full.glsl: only two cross products remain of the
// inverse. The image is the same as that of frame_derivative_o1.glsl.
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
// @frame derivative-o2
// @summary TBN basis from derivatives, with the inverse reduced to two cross products
// @order 7
// @attributes normal
// @varyings derivatives
// @call derivative_o2_normal(map_normal, normal, position, st)
// @grad-call derivative_o2_normal_grad(map_normal, normal, dp_dx, dp_dy, st, dst_dx, dst_dy)
#ifndef RELIEVO_FRAME_DERIVATIVE_O2
#define RELIEVO_FRAME_DERIVATIVE_O2

// The _grad form takes the screen-space derivatives of position and st as arguments.
vec3 derivative_o2_normal_grad(vec3 map_normal, vec3 normal, vec3 dp_dx, vec3 dp_dy, vec2 st,
                               vec2 dst_dx, vec2 dst_dy) {
    // The adjugate's third vector is always multiplied by 0, so it is left out.
    vec3 face = cross(dp_dx, dp_dy);
    mat2x3 solve = mat2x3(cross(dp_dy, face), cross(face, dp_dx));
    vec3 t = solve * vec2(dst_dx.x, dst_dy.x);
    vec3 b = solve * vec2(dst_dx.y, dst_dy.y);

    // Normalise each axis, and drop one whose coordinate is degenerate.
    vec2 tilt = map_normal.xy * inversesqrt(vec2(dot(t, t), dot(b, b)) + 1e-37);
    tilt = mix(vec2(0.0), tilt, greaterThan(abs(dst_dx) + abs(dst_dy), 1e-6 * abs(st)));
    return normalize(t * tilt.x + b * tilt.y + normalize(normal) * max(map_normal.z, 1e-6));
}

#ifndef RELIEVO_NO_DERIVATIVES
vec3 derivative_o2_normal(vec3 map_normal, vec3 normal, vec3 position, vec2 st) {
    return derivative_o2_normal_grad(map_normal, normal, dFdx(position), dFdy(position), st, dFdx(st), dFdy(st));
}
#endif

#endif
