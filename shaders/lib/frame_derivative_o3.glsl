// The third optimisation: no inverse at all, as if the surface faced the screen. It does not under
// perspective, and the axes swing towards the direction of foreshortening. Kept for comparison.
// Source: Schüler, Normal Mapping without Precomputed Tangents, ShaderX5, 2006.
// Inputs: normal_map is the unit tangent-space normal and normal the interpolated one. position is
// relative to the camera, so that its derivatives keep their precision. st is the texture
// coordinate from uv_to_st (conventions.glsl): t runs the way green points, and both are in texture widths.
// Call it in uniform control flow. Where st changes by no more than rounding, the map is ignored.
// [glsl, glsl-es] Define RELIEVO_NO_DERIVATIVES in a stage that has no dFdx, and call the _grad form.
// Conventions: tangent space is x right in the image, y the way green points, z out of the surface.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// @frame derivative-o3
// @summary Screen derivatives with no inverse: wrong under perspective
// @order 8
// @attributes normal
// @varyings derivatives
// @call derivative_o3_normal(map_normal, normal, position, st)
// @grad-call derivative_o3_normal_grad(map_normal, normal, dp_dx, dp_dy, st, dst_dx, dst_dy)
#ifndef RELIEVO_FRAME_DERIVATIVE_O3
#define RELIEVO_FRAME_DERIVATIVE_O3

// The _grad form is given the changes of position and st to the next pixel in x and in y.
vec3 derivative_o3_normal_grad(vec3 normal_map, vec3 normal, vec3 dp_dx, vec3 dp_dy, vec2 st,
                               vec2 dst_dx, vec2 dst_dy) {
    vec3 t = dp_dx * dst_dx.x + dp_dy * dst_dy.x;
    vec3 b = dp_dx * dst_dx.y + dp_dy * dst_dy.y;

    vec2 tilt = normal_map.xy * inversesqrt(vec2(dot(t, t), dot(b, b)) + 1e-37);
    tilt = mix(vec2(0.0), tilt, greaterThan(abs(dst_dx) + abs(dst_dy), 1e-6 * abs(st)));
    return normalize(t * tilt.x + b * tilt.y + normalize(normal) * max(normal_map.z, 1e-6));
}

#ifndef RELIEVO_NO_DERIVATIVES
vec3 derivative_o3_normal(vec3 normal_map, vec3 normal, vec3 position, vec2 st) {
    return derivative_o3_normal_grad(normal_map, normal, dFdx(position), dFdy(position), st, dFdx(st), dFdy(st));
}
#endif

#endif
