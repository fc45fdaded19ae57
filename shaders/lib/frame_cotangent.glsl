// The cotangent frame: screen derivatives crossed with the interpolated normal, both axes divided
// by the longer.
// Source: Schüler, Followup: Normal Mapping Without Precomputed Tangents, 2013. The determinant's
// sign is put back: without it the bumps invert under Vulkan's downward y and on back faces.
// Inputs: normal_map is the unit tangent-space normal and normal the interpolated one. position is
// relative to the camera, so that its derivatives keep their precision. st is the texture
// coordinate with t up the image and both axes in texture widths: uv * vec2(1, -height / width).
// Call it in uniform control flow. Where st changes by no more than rounding, the map is ignored.
// Conventions: tangent space is x right in the image, y up the image, z out of the surface.
// @frame cotangent
// @summary Screen derivatives crossed with the normal, over the longer axis
// @order 9
// @attributes normal
// @varyings derivatives
// @call cotangent_normal(map_normal, normal, position, st)
#ifndef RELIEVO_FRAME_COTANGENT
#define RELIEVO_FRAME_COTANGENT

vec3 cotangent_normal(vec3 normal_map, vec3 normal, vec3 position, vec2 st) {
    vec3 n = normalize(normal);
    vec3 dp_dx = dFdx(position), dp_dy = dFdy(position);
    vec2 dst_dx = dFdx(st), dst_dy = dFdy(st);
    vec3 across_y = cross(dp_dy, n), across_x = cross(n, dp_dx);
    vec3 t = across_y * dst_dx.x + across_x * dst_dy.x;
    vec3 b = across_y * dst_dx.y + across_x * dst_dy.y;

    float scale = inversesqrt(max(max(dot(t, t), dot(b, b)), 1e-37));
    scale = dot(dp_dx, across_y) < 0.0 ? -scale : scale;
    scale = abs(dst_dx.x) + abs(dst_dy.x) > 1e-6 * abs(st.x) ? scale : 0.0;
    return normalize(t * (normal_map.x * scale) + b * (normal_map.y * scale) + n * max(normal_map.z, 1e-6));
}

#endif
