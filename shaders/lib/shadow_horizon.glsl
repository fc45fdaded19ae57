// Self-shadowing from eight baked horizon angles: two reads serve any number of lights.
// Source: Max, Horizon Mapping: Shadows for Bump-Mapped Surfaces, 1988.
// Inputs: first and second are layers 0 and 1 of `relievo bake --map horizon`, read at the coordinate
// after parallax. light_texture points to the light in texture space (texture_space.glsl or
// uv_gradients.glsl). height_over_width is that of the image.
// Conventions: channel i holds the sine of the horizon towards i * 45 degrees, counter-clockwise
// from the image's right.
#ifndef RELIEVO_SHADOW_HORIZON
#define RELIEVO_SHADOW_HORIZON

// 1 in full light, 0 in shadow.
float shadow_horizon(vec4 first, vec4 second, vec3 light_texture, float height_over_width) {
    vec3 light = normalize(light_texture * vec3(1.0, -height_over_width, 1.0));
    float eighths = atan(light.y, light.x == 0.0 ? 1e-9 : light.x) * (4.0 / 3.14159265);
    // How many eighths of a turn each of the first four directions is from the light.
    vec4 away = abs(mod(eighths - vec4(0.0, 1.0, 2.0, 3.0) + 4.0, 8.0) - 4.0);
    float horizon = dot(first, max(1.0 - away, 0.0)) + dot(second, max(away - 3.0, 0.0));
    return smoothstep(-0.03, 0.03, light.z - horizon);
}

#endif
