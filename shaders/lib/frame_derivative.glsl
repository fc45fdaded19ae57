// A derivative frame that never builds its axes. The map's tilt is turned into two slopes across
// the screen, and one cross product gives the direction of the bump's gradient on the surface,
// exact under stretch, shear and mirroring. The normal then leans that way by the angle that the
// map holds, so the result is of unit length with no determinant and no final normalise.
// Source: relievo.
// Inputs: normal_map is the unit tangent-space normal and normal the interpolated one. position is
// relative to the camera, so that its derivatives keep their precision. st is the texture
// coordinate with t up the image and both axes in texture widths: uv * vec2(1, -height / width).
// Call it in uniform control flow. Where st changes by no more than rounding, the map is ignored.
// facing is 1 on a front face and -1 on a back face: gl_FrontFacing ? 1.0 : -1.0. On a back face
// the result is already negated. Winding must agree with the vertex normals.
// Conventions: tangent space is x right in the image, y up the image, z out of the surface.
// Window y runs down, as in Vulkan, Direct3D and Metal. Under OpenGL, negate facing.
// @frame derivative
// @summary Screen derivatives fused into one cross product: relievo's own
// @order 10
// @attributes normal
// @varyings derivatives
// @call derivative_normal(map_normal, normal, position, st, facing)
// @projected-call derivative_normal_from_gradients(map_normal, normal, gradients, gradient_scale, facing)
#ifndef RELIEVO_FRAME_DERIVATIVE
#define RELIEVO_FRAME_DERIVATIVE

// Leans n towards a direction perpendicular to it until its cosine with n is z.
vec3 derivative_lean(vec3 n, vec3 direction, float z) {
    float sine_squared = clamp(1.0 - z * z, 0.0, 1.0);
    return direction * (sine_squared * inversesqrt(sine_squared * dot(direction, direction) + 1e-37)) + n * z;
}

vec3 derivative_normal(vec3 normal_map, vec3 normal, vec3 position, vec2 st, float facing) {
    vec3 n = normalize(normal);
    vec2 dst_dx = dFdx(st), dst_dy = dFdy(st);
    vec2 slope = vec2(dot(normal_map.xy, dst_dx), dot(normal_map.xy, dst_dy));
    vec3 direction = cross(n, dFdy(position) * slope.x - dFdx(position) * slope.y);
    bool mapped = abs(dst_dx.x) + abs(dst_dy.x) > 1e-6 * abs(st.x);
    // Seen from behind, the direction comes out negated by itself.
    return derivative_lean(n, direction, (mapped ? normal_map.z : 1.0) * facing);
}

// The same normal for a shader that has the gradients of uv_gradients.glsl at hand, for parallax.
vec3 derivative_normal_from_gradients(vec3 normal_map, vec3 normal, mat2x3 gradients, float scale,
                                      float facing) {
    float z = scale != 0.0 ? normal_map.z : 1.0;
    return derivative_lean(normalize(normal), gradients * -normal_map.xy, z * facing);
}

#endif
