// Transforms directions to texture space without a tangent attribute, for parallax mapping and
// self-shadowing.
//
// Source: the axes of Schüler's cotangent frame, kept at their true lengths.
// Inputs:
//   normal: the interpolated vertex normal.
//   position: relative to the camera.
//   st: the UV after uv_to_st (conventions.glsl). It is in texture widths, and t runs the way green
//     points.
//   Call it in uniform control flow.
// [glsl, glsl-es] In a stage with no dFdx, define RELIEVO_NO_DERIVATIVES, and call the _grad form.
// Conventions: in texture space, xy runs along u and v and z along the normal, and one unit of z is
//   as long as one width of the texture on the surface.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
#ifndef RELIEVO_UV_GRADIENTS
#define RELIEVO_UV_GRADIENTS

// 1 if tangent space's y points the way that v increases, and otherwise -1.
#if defined(RELIEVO_V_UP) != defined(RELIEVO_GREEN_DOWN)
const float UV_GRADIENTS_Y_PER_V = 1.0;
#else
const float UV_GRADIENTS_Y_PER_V = -1.0;
#endif

// Returns gradients. gradients * scale are the gradients of s and t, times the length on the
// surface of one texture width. scale is 0 where st changes by no more than rounding error.
mat2x3 uv_gradients_grad(vec3 normal, vec3 dp_dx, vec3 dp_dy, vec2 st, vec2 dst_dx, vec2 dst_dy,
                         out float scale) {
    vec3 n = normalize(normal);
    vec3 across_y = cross(dp_dy, n), across_x = cross(n, dp_dx);
    vec3 t = across_y * dst_dx.x + across_x * dst_dy.x;
    vec3 b = across_y * dst_dx.y + across_x * dst_dy.y;

    float areas = dot(dp_dx, across_y) * abs(dst_dx.x * dst_dy.y - dst_dy.x * dst_dx.y);
    bool mapped = abs(dst_dx.x) + abs(dst_dy.x) > 1e-6 * abs(st.x);
    float quotient = length(b) / areas;
    scale = mapped && areas != 0.0 ? quotient : 0.0;
    return mat2x3(t, b);
}

#ifndef RELIEVO_NO_DERIVATIVES
mat2x3 uv_gradients(vec3 normal, vec3 position, vec2 st, out float scale) {
    return uv_gradients_grad(normal, dFdx(position), dFdy(position), st, dFdx(st), dFdy(st), scale);
}
#endif

// Transforms a direction to texture space. width_over_height is that of the texture that st is for.
vec3 uv_gradients_to_texture(vec3 direction, vec3 normal, mat2x3 gradients, float scale,
                             float width_over_height) {
    vec2 along = (direction * gradients) * vec2(scale, UV_GRADIENTS_Y_PER_V * scale * width_over_height);
    return vec3(along, dot(direction, normalize(normal)));
}

#endif
