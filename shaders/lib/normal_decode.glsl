// Decodes a normal map's texel to a tangent-space normal, for each storage format.
//
// Source: Lengyel, Foundations of Game Engine Development 2, equation 7.44, with the square root
//   guarded; Wikibooks, Cg Programming/Unity, for DXT5nm and the approximate z.
// Inputs:
//   texel: a filtered sample of a linear (never sRGB) texture. The result is of unit length.
// Conventions: in tangent space, x is right in the image, y is the way green points, and z is out
//   of the surface.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
#ifndef RELIEVO_NORMAL_DECODE
#define RELIEVO_NORMAL_DECODE

// Reconstructs z, for BC5_SNORM and R8G8_SNORM. Compression and filtering can push xy past unit
// length, hence the clamp.
vec3 normal_from_xy(vec2 xy) {
    return vec3(xy, sqrt(clamp(1.0 - dot(xy, xy), 0.0, 1.0)));
}

// Approximates the square root by two terms of its Taylor series. On steep slopes the normal is too
// upright, and longer than 1.
vec3 normal_from_xy_approximate(vec2 xy) {
    return vec3(xy, 1.0 - 0.5 * dot(xy, xy));
}

// For BC5_UNORM, which cannot store an exactly flat normal: 128 decodes to 0.004.
vec2 normal_xy_unsigned(vec4 texel) {
    return texel.xy * 2.0 - 1.0;
}

// For DXT5nm: BC3 with x in alpha, which is compressed separately.
vec2 normal_xy_dxt5nm(vec4 texel) {
    return texel.wy * 2.0 - 1.0;
}

// For three unsigned channels. Filtering shortens the vector, so it is normalised.
vec3 normal_from_rgb(vec4 texel) {
    vec3 normal = texel.xyz - 0.5;
    return normal * inversesqrt(dot(normal, normal) + 1e-30);
}

// Multiplies the slopes, as glTF's normalTexture.scale does. A negative y flips green.
vec3 normal_scale_slopes(vec3 normal, vec2 scale) {
    return normalize(vec3(normal.xy * scale, max(normal.z, 1e-6)));
}

#ifdef RELIEVO_HALF
f16vec3 normal_from_xy_half(f16vec2 xy) {
    return f16vec3(xy, sqrt(clamp(1.0hf - dot(xy, xy), 0.0hf, 1.0hf)));
}

f16vec3 normal_from_xy_approximate_half(f16vec2 xy) {
    return f16vec3(xy, 1.0hf - 0.5hf * dot(xy, xy));
}

f16vec3 normal_from_rgb_half(f16vec4 texel) {
    f16vec3 normal = texel.xyz * 2.0hf - 1.0hf;
    return normal * inversesqrt(dot(normal, normal) + 1e-4hf);
}
#endif

#endif
