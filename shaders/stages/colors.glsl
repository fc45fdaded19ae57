// Colours for values, in an sRGB target.

// What to write so that the target stores `stored` as it is.
vec3 undo_srgb(vec3 stored) {
    return mix(stored / 12.92, pow((max(stored, 0.0) + 0.055) / 1.055, vec3(2.4)), step(0.04045, stored));
}

// Black at 0, red at a quarter, yellow at a half, white at 1.
vec3 heat(float amount) {
    return undo_srgb(clamp(amount * vec3(4.0, 4.0, 2.0) - vec3(0.0, 1.0, 1.0), 0.0, 1.0));
}
