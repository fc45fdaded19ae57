// Normal mapping from screen-space derivatives, without ever building the TBN basis. The map's xy
// becomes two slopes across the screen, and one cross product turns them into the direction of the
// bump's gradient on the surface. That direction is exact under UV stretch, shear and mirroring.
// The normal is then tilted that way by the angle that the map stores, so the result is of unit
// length with no determinant and no final normalisation.
//
// Source: relievo.
// Inputs:
//   map_normal: the unit tangent-space normal from the normal map.
//   normal: the interpolated vertex normal.
//   position: relative to the camera, so that its derivatives keep their precision.
//   st: the UV after uv_to_st (conventions.glsl). It is in texture widths, and t runs the way green
//     points.
//   Call it in uniform control flow.
//   Where st changes by no more than rounding error, the normal map is ignored.
//   facing: 1 on a front face and -1 on a back face, where the result is already negated. The
//     winding must agree with the vertex normals.
// [glsl, glsl-es] For facing, pass gl_FrontFacing ? 1.0 : -1.0.
// [hlsl] For facing, pass SV_IsFrontFace ? 1.0 : -1.0.
// [wgsl] For facing, pass select(-1.0, 1.0, front_facing).
// [glsl, glsl-es] In a stage with no dFdx, define RELIEVO_NO_DERIVATIVES, and call the _grad form.
// Conventions: in tangent space, x is right in the image, y is the way green points, and z is out
//   of the surface.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// [conventions] By default the world is also right-handed, and window y runs down.
// @frame derivative
// @summary Screen-space derivatives and one cross product, with no TBN matrix: relievo's own
// @order 10
// @attributes normal
// @varyings derivatives
// @call derivative_normal(map_normal, normal, position, st, facing)
// @grad-call derivative_normal_grad(map_normal, normal, dp_dx, dp_dy, st, dst_dx, dst_dy, facing)
// @gradients derivative_gradients
// @projected-call derivative_normal_from_uv_gradients(map_normal, normal, gradients, mapped, normal_aspect, facing)
// @half-call derivative_normal_half(half_map_normal, normal, dp_dx, dp_dy, st, dst_dx, dst_dy, facing)
#ifndef RELIEVO_FRAME_DERIVATIVE
#define RELIEVO_FRAME_DERIVATIVE

// 1 if tangent space's y points the way that v increases, and otherwise -1.
#if defined(RELIEVO_V_UP) != defined(RELIEVO_GREEN_DOWN)
const float DERIVATIVE_Y_PER_V = 1.0;
#else
const float DERIVATIVE_Y_PER_V = -1.0;
#endif

// 1 if cross(dp_dy, dp_dx) points out of a front face, and otherwise -1.
float derivative_turn(vec3 n, vec3 dp_dx, vec3 dp_dy, float facing) {
#ifdef RELIEVO_WINDOW_Y_ANY
    return dot(n, cross(dp_dy, dp_dx)) < 0.0 ? -facing : facing;
#elif defined(RELIEVO_WINDOW_Y_UP) != defined(RELIEVO_LEFT_HANDED)
    return -1.0;
#else
    return 1.0;
#endif
}

// Tilts n towards a perpendicular direction, of any length, until the cosine with n is z.
vec3 derivative_lean(vec3 n, vec3 direction, float z) {
    float sine_squared = clamp(1.0 - z * z, 0.0, 1.0);
    return direction * (sine_squared * inversesqrt(sine_squared * dot(direction, direction) + 1e-37)) + n * z;
}

// The _grad form takes the screen-space derivatives of position and st as arguments.
vec3 derivative_normal_grad(vec3 map_normal, vec3 normal, vec3 dp_dx, vec3 dp_dy, vec2 st,
                            vec2 dst_dx, vec2 dst_dy, float facing) {
    vec3 n = normalize(normal);
    // The bump's slopes along screen x and y, by the chain rule.
    vec2 slope = vec2(dot(map_normal.xy, dst_dx), dot(map_normal.xy, dst_dy));
    // The direction on the surface in which the normal tilts. Its length does not matter.
    vec3 direction = cross(n, dp_dy * slope.x - dp_dx * slope.y) * derivative_turn(n, dp_dx, dp_dy, facing);
    bool mapped = abs(dst_dx.x) + abs(dst_dy.x) > 1e-6 * abs(st.x);
    // On a back face the direction is already negated, so only z needs the sign.
    return derivative_lean(n, direction, (mapped ? map_normal.z : 1.0) * facing);
}

#ifndef RELIEVO_NO_DERIVATIVES
vec3 derivative_normal(vec3 map_normal, vec3 normal, vec3 position, vec2 st, float facing) {
    return derivative_normal_grad(map_normal, normal, dFdx(position), dFdy(position), st, dFdx(st), dFdy(st), facing);
}
#endif

// With parallax mapping, call the next three functions instead, which share their work. They take
// the UV that the textures are sampled with, not st.
// On a front face, gradients * scale are the gradients of u and v, times the length on the surface
// of one texture width. mapped is false where UV changes by no more than rounding error.
mat2x3 derivative_gradients(vec3 normal, vec3 dp_dx, vec3 dp_dy, vec2 uv, vec2 duv_dx, vec2 duv_dy,
                            float facing, out float scale, out bool mapped) {
    vec3 n = normalize(normal) * derivative_turn(normal, dp_dx, dp_dy, facing);
    vec3 along_v = dp_dx * -duv_dy.x + dp_dy * duv_dx.x;
    vec3 along_u = dp_dx * duv_dy.y - dp_dy * duv_dx.y;
    vec3 per_u = cross(n, along_v), per_v = cross(along_u, n);
    // The pixel's area on the surface times its area in UV. In nested multiply-adds, the guard
    // against 0 costs no instruction.
    float areas = per_v.x * along_v.x + (per_v.y * along_v.y + (per_v.z * along_v.z + 1e-30));
    scale = length(per_v) / abs(areas);
    mapped = abs(duv_dx.x) > 1e-6 * abs(uv.x) - abs(duv_dy.x);
    return mat2x3(per_u, per_v);
}

// Transforms a direction to texture space: xy along u and v, z along the normal. xy is 0 unless
// has_relief is true: pass mapped && facing > 0.0.
vec3 derivative_to_texture(vec3 direction, vec3 normal, mat2x3 gradients, float scale, bool has_relief) {
    return vec3(direction * gradients * (has_relief ? scale : 0.0), dot(direction, normalize(normal)));
}

// The perturbed normal, from derivative_gradients. height_over_width is that of the normal map.
vec3 derivative_normal_from_uv_gradients(vec3 map_normal, vec3 normal, mat2x3 gradients, bool mapped,
                                         float height_over_width, float facing) {
    float z = mapped ? map_normal.z : 1.0;
    vec3 direction = gradients * vec2(map_normal.x, map_normal.y * (DERIVATIVE_Y_PER_V * height_over_width));
    float sine_squared = clamp(1.0 - z * z, 0.0, 1.0);
    return normalize(normal) * (z * facing) +
           direction * (sine_squared * inversesqrt(sine_squared * dot(direction, direction) + 1e-37));
}

// The same normal, for a shader that already has the gradients of uv_gradients.glsl.
vec3 derivative_normal_from_gradients(vec3 map_normal, vec3 normal, mat2x3 gradients, float scale,
                                      float facing) {
    float z = scale != 0.0 ? map_normal.z : 1.0;
#ifdef RELIEVO_WINDOW_Y_ANY
    float turn = scale < 0.0 ? facing : -facing;
#else
    float turn = derivative_turn(normal, gradients[0], gradients[1], facing);
#endif
    return derivative_lean(normalize(normal), gradients * (map_normal.xy * -turn), z * facing);
}

#ifdef RELIEVO_HALF
// The derivatives of st are too small for 16 bits, so the direction stays in 32 bits until it is
// scaled.
f16vec3 derivative_normal_half(f16vec3 map_normal, vec3 normal, vec3 dp_dx, vec3 dp_dy, vec2 st,
                               vec2 dst_dx, vec2 dst_dy, float facing) {
    vec3 n = normalize(normal);
    vec2 tilt = vec2(map_normal.xy) * derivative_turn(n, dp_dx, dp_dy, facing);
    vec3 direction = cross(n, dp_dy * dot(tilt, dst_dx) - dp_dx * dot(tilt, dst_dy));
    bool mapped = abs(dst_dx.x) + abs(dst_dy.x) > 1e-6 * abs(st.x);
    // Near 1, a 16-bit z is too coarse to give the sine, so it comes from xy.
    float sine_squared = mapped ? min(dot(tilt, tilt), 1.0) : 0.0;
    direction *= sine_squared * inversesqrt(sine_squared * dot(direction, direction) + 1e-37);
    return f16vec3(direction) + f16vec3(n) * ((mapped ? map_normal.z : 1.0hf) * float16_t(facing));
}
#endif

#endif
