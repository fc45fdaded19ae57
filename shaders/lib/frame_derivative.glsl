// A derivative frame that never builds its axes. The map's tilt is turned into two slopes across
// the screen, and one cross product gives the direction of the bump's gradient on the surface,
// exact under stretch, shear and mirroring. The normal then leans that way by the angle that the
// map holds, so the result is of unit length with no determinant and no final normalise.
// Source: relievo.
// Inputs: normal_map is the unit tangent-space normal and normal the interpolated one. position is
// relative to the camera, so that its derivatives keep their precision. st is the texture
// coordinate from uv_to_st (conventions.glsl): t runs the way green points, and both are in texture widths.
// Call it in uniform control flow. Where st changes by no more than rounding, the map is ignored.
// facing is 1 on a front face and -1 on a back face. On a back face the result is already negated.
// Winding must agree with the vertex normals.
// [glsl, glsl-es] For facing, pass gl_FrontFacing ? 1.0 : -1.0.
// [hlsl] For facing, pass SV_IsFrontFace ? 1.0 : -1.0.
// [wgsl] For facing, pass select(-1.0, 1.0, front_facing).
// [glsl, glsl-es] Define RELIEVO_NO_DERIVATIVES in a stage that has no dFdx, and call the _grad form.
// Conventions: tangent space is x right in the image, y the way green points, z out of the surface.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// [conventions] By default the world is also right-handed, and window y runs down.
// @frame derivative
// @summary Screen derivatives fused into one cross product: relievo's own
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

// 1 if tangent space's y points the way that v grows, and otherwise -1.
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

// Leans n towards a direction perpendicular to it until its cosine with n is z.
vec3 derivative_lean(vec3 n, vec3 direction, float z) {
    float sine_squared = clamp(1.0 - z * z, 0.0, 1.0);
    return direction * (sine_squared * inversesqrt(sine_squared * dot(direction, direction) + 1e-37)) + n * z;
}

// The _grad form is given the changes of position and st to the next pixel in x and in y.
vec3 derivative_normal_grad(vec3 normal_map, vec3 normal, vec3 dp_dx, vec3 dp_dy, vec2 st,
                            vec2 dst_dx, vec2 dst_dy, float facing) {
    vec3 n = normalize(normal);
    vec2 slope = vec2(dot(normal_map.xy, dst_dx), dot(normal_map.xy, dst_dy));
    vec3 direction = cross(n, dp_dy * slope.x - dp_dx * slope.y) * derivative_turn(n, dp_dx, dp_dy, facing);
    bool mapped = abs(dst_dx.x) + abs(dst_dy.x) > 1e-6 * abs(st.x);
    // Seen from behind, the direction comes out negated by itself.
    return derivative_lean(n, direction, (mapped ? normal_map.z : 1.0) * facing);
}

#ifndef RELIEVO_NO_DERIVATIVES
vec3 derivative_normal(vec3 normal_map, vec3 normal, vec3 position, vec2 st, float facing) {
    return derivative_normal_grad(normal_map, normal, dFdx(position), dFdy(position), st, dFdx(st), dFdy(st), facing);
}
#endif

// With parallax, call these three instead. They take uv as the maps are read with it, not st.
// On a front face, gradients * scale are the gradients of u and v, times the surface length of
// one texture width. mapped is false where uv changes by no more than rounding.
mat2x3 derivative_gradients(vec3 normal, vec3 dp_dx, vec3 dp_dy, vec2 uv, vec2 duv_dx, vec2 duv_dy,
                            float facing, out float scale, out bool mapped) {
    vec3 n = normalize(normal) * derivative_turn(normal, dp_dx, dp_dy, facing);
    vec3 along_v = dp_dx * -duv_dy.x + dp_dy * duv_dx.x;
    vec3 along_u = dp_dx * duv_dy.y - dp_dy * duv_dx.y;
    vec3 per_u = cross(n, along_v), per_v = cross(along_u, n);
    // The pixel's area on the surface times its area in the texture. Nested so, the guard is free.
    float areas = per_v.x * along_v.x + (per_v.y * along_v.y + (per_v.z * along_v.z + 1e-30));
    scale = length(per_v) / abs(areas);
    mapped = abs(duv_dx.x) > 1e-6 * abs(uv.x) - abs(duv_dy.x);
    return mat2x3(per_u, per_v);
}

// Takes a direction to texture space: xy along u and v, z along the normal. xy is 0 unless has_relief:
// pass mapped && facing > 0.0.
vec3 derivative_to_texture(vec3 direction, vec3 normal, mat2x3 gradients, float scale, bool has_relief) {
    return vec3(direction * gradients * (has_relief ? scale : 0.0), dot(direction, normalize(normal)));
}

// height_over_width is that of the normal map.
vec3 derivative_normal_from_uv_gradients(vec3 normal_map, vec3 normal, mat2x3 gradients, bool mapped,
                                         float height_over_width, float facing) {
    float z = mapped ? normal_map.z : 1.0;
    vec3 direction = gradients * vec2(normal_map.x, normal_map.y * (DERIVATIVE_Y_PER_V * height_over_width));
    float sine_squared = clamp(1.0 - z * z, 0.0, 1.0);
    return normalize(normal) * (z * facing) +
           direction * (sine_squared * inversesqrt(sine_squared * dot(direction, direction) + 1e-37));
}

// The same normal for a shader that has the gradients of uv_gradients.glsl at hand.
vec3 derivative_normal_from_gradients(vec3 normal_map, vec3 normal, mat2x3 gradients, float scale,
                                      float facing) {
    float z = scale != 0.0 ? normal_map.z : 1.0;
#ifdef RELIEVO_WINDOW_Y_ANY
    float turn = scale < 0.0 ? facing : -facing;
#else
    float turn = derivative_turn(normal, gradients[0], gradients[1], facing);
#endif
    return derivative_lean(normalize(normal), gradients * (normal_map.xy * -turn), z * facing);
}

#ifdef RELIEVO_HALF
// A change of st is too small for 16 bits, so the direction takes 32 until it has been scaled.
f16vec3 derivative_normal_half(f16vec3 normal_map, vec3 normal, vec3 dp_dx, vec3 dp_dy, vec2 st,
                               vec2 dst_dx, vec2 dst_dy, float facing) {
    vec3 n = normalize(normal);
    vec2 tilt = vec2(normal_map.xy) * derivative_turn(n, dp_dx, dp_dy, facing);
    vec3 direction = cross(n, dp_dy * dot(tilt, dst_dx) - dp_dx * dot(tilt, dst_dy));
    bool mapped = abs(dst_dx.x) + abs(dst_dy.x) > 1e-6 * abs(st.x);
    // A z of 16 bits is too coarse near 1 to give the sine.
    float sine_squared = mapped ? min(dot(tilt, tilt), 1.0) : 0.0;
    direction *= sine_squared * inversesqrt(sine_squared * dot(direction, direction) + 1e-37);
    return f16vec3(direction) + f16vec3(n) * ((mapped ? normal_map.z : 1.0hf) * float16_t(facing));
}
#endif

#endif
