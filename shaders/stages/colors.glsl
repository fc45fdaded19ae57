// False colours for debug views, in an sRGB render target.

// Decodes sRGB, which cancels the render target's encoding, so that it holds `stored` unchanged.
vec3 undo_srgb(vec3 stored) {
    vec3 linear_segment = stored / 12.92;
    vec3 power_segment = pow((max(stored, 0.0) + 0.055) / 1.055, vec3(2.4));
    return mix(linear_segment, power_segment, step(0.04045, stored));
}

// A heat map: black at 0, red at a quarter, yellow at a half, white at 1.
vec3 heat(float amount) {
    return undo_srgb(clamp(amount * vec3(4.0, 4.0, 2.0) - vec3(0.0, 1.0, 1.0), 0.0, 1.0));
}
