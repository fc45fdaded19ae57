// Specular anti-aliasing. A mip of a normal map averages bumps away, so highlights are widened by
// their variance. Two-channel maps lose the averaged normal's length, so the variance is baked.
// Source: Toksvig, Mipmapping Normal Maps, 2005.
// Inputs: the texel of `relievo bake --map variance`, read with the normal map's coordinates.
// Conventions: it holds the root of (1 - length) / length.
#ifndef RELIEVO_SPECULAR_AA
#define RELIEVO_SPECULAR_AA

float specular_aa_variance(float texel) {
    return texel * texel;
}

// For Phong and Blinn-Phong: x is the new exponent, y the factor that keeps the energy.
vec2 specular_aa_shininess(float shininess, float variance) {
    float widened = shininess / (1.0 + shininess * variance);
    return vec2(widened, (1.0 + widened) / (1.0 + shininess));
}

// For GGX, in glTF's perceptual roughness.
float specular_aa_roughness(float roughness, float variance) {
    float alpha = roughness * roughness;
    return sqrt(sqrt(min(alpha * alpha + 2.0 * variance, 1.0)));
}

#endif
