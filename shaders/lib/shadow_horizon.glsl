// Horizon mapping: self-shadowing from baked horizon angles in eight directions. Two texture
// samples serve any number of lights.
//
// Source: Max, Horizon Mapping: Shadows for Bump-Mapped Surfaces, 1988.
// Inputs:
//   first, second: layers 0 and 1 of `relievo bake --map horizon`, sampled at the UV after parallax
//     mapping.
//   light_texture: the vector to the light in texture space, from texture_space.glsl or
//     uv_gradients.glsl.
//   height_over_width: that of the texture.
// Conventions: channel i stores the sine of the horizon's elevation in the direction that is i * 45
//   degrees from +u towards -v.
#ifndef RELIEVO_SHADOW_HORIZON
#define RELIEVO_SHADOW_HORIZON

// 1 in full light, 0 in shadow.
float shadow_horizon(vec4 first, vec4 second, vec3 light_texture, float height_over_width) {
    vec3 light = normalize(light_texture * vec3(1.0, -height_over_width, 1.0));
    float eighths = atan(light.y, light.x == 0.0 ? 1e-9 : light.x) * (4.0 / 3.14159265);
    // The angle from the light to each of the first four directions, in units of 45 degrees. The
    // other four are opposite them.
    vec4 away = abs(mod(eighths - vec4(0.0, 1.0, 2.0, 3.0) + 4.0, 8.0) - 4.0);
    // Interpolate between the two nearest directions, and compare with the light's elevation.
    float horizon = dot(first, max(1.0 - away, 0.0)) + dot(second, max(away - 3.0, 0.0));
    return smoothstep(-0.03, 0.03, light.z - horizon);
}

#endif
