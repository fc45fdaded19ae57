// Per-pixel UV distortions. Vertex tangents do not follow them, but tangent frames from
// screen-space derivatives do.
//
// Source: after figure 2.6.4 of Schüler, Normal Mapping without Precomputed Tangents, 2006.
// Inputs:
//   uv: the interpolated UV. Take derivatives of the result, not of the input.
// Conventions: each warp tiles with the texture and keeps its orientation.
#ifndef RELIEVO_UV_WARP
#define RELIEVO_UV_WARP

vec2 uv_warp_stretch(vec2 uv) {
    return vec2(uv.x + 0.1 * sin(6.28318531 * uv.x), uv.y);
}

vec2 uv_warp_shear(vec2 uv) {
    return vec2(uv.x + uv.y, uv.y);
}

vec2 uv_warp_swirl(vec2 uv) {
    vec2 centre = floor(uv) + 0.5;
    vec2 arm = uv - centre;
    float angle = 1.5 * (1.0 - smoothstep(0.0, 0.5, length(arm)));
    return centre + arm * cos(angle) + vec2(-arm.y, arm.x) * sin(angle);
}

#endif
