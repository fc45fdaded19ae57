// The second optimisation: of the inverse, only two cross products are left. The picture is that
// of frame_derivative_o1.glsl.
// Source: Schüler, Normal Mapping without Precomputed Tangents, ShaderX5, 2006.
// Inputs: normal_map is the unit tangent-space normal and normal the interpolated one. position is
// relative to the camera, so that its derivatives keep their precision. st is the texture
// coordinate from uv_to_st (conventions.glsl): t runs the way green points, and both are in texture widths.
// Call it in uniform control flow. Where st changes by no more than rounding, the map is ignored.
// The squared axes go with the sixth power of a pixel's size, so scale position to keep a pixel
// between 1e-4 and 1e4 units wide.
// [glsl, glsl-es] Define RELIEVO_NO_DERIVATIVES in a stage that has no dFdx, and call the _grad form.
// Conventions: tangent space is x right in the image, y the way green points, z out of the surface.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// @frame derivative-o2
// @summary Screen derivatives, the inverse cut to two cross products
// @order 7
// @attributes normal
// @varyings derivatives
// @call derivative_o2_normal(map_normal, normal, position, st)
// @grad-call derivative_o2_normal_grad(map_normal, normal, dp_dx, dp_dy, st, dst_dx, dst_dy)
#ifndef RELIEVO_FRAME_DERIVATIVE_O2
#define RELIEVO_FRAME_DERIVATIVE_O2

// The _grad form is given the changes of position and st to the next pixel in x and in y.
vec3 derivative_o2_normal_grad(vec3 normal_map, vec3 normal, vec3 dp_dx, vec3 dp_dy, vec2 st,
                               vec2 dst_dx, vec2 dst_dy) {
    vec3 face = cross(dp_dx, dp_dy);
    mat2x3 solve = mat2x3(cross(dp_dy, face), cross(face, dp_dx));
    vec3 t = solve * vec2(dst_dx.x, dst_dy.x);
    vec3 b = solve * vec2(dst_dx.y, dst_dy.y);

    vec2 tilt = normal_map.xy * inversesqrt(vec2(dot(t, t), dot(b, b)) + 1e-37);
    tilt = mix(vec2(0.0), tilt, greaterThan(abs(dst_dx) + abs(dst_dy), 1e-6 * abs(st)));
    return normalize(t * tilt.x + b * tilt.y + normalize(normal) * max(normal_map.z, 1e-6));
}

#ifndef RELIEVO_NO_DERIVATIVES
vec3 derivative_o2_normal(vec3 normal_map, vec3 normal, vec3 position, vec2 st) {
    return derivative_o2_normal_grad(normal_map, normal, dFdx(position), dFdy(position), st, dFdx(st), dFdy(st));
}
#endif

#endif
