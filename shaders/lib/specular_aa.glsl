// Specular anti-aliasing by Toksvig's method. A normal map's mips average the bumps away, so
// highlights are widened by the normals' variance to compensate. Two-channel maps lose the length
// of the averaged normal, so the variance is baked into a separate map.
//
// Source: Toksvig, Mipmapping Normal Maps, 2005.
// Inputs:
//   texel: a sample of `relievo bake --map variance`, at the normal map's UV.
// Conventions: the map stores sqrt((1 - length) / length), where length is that of the averaged
//   normal.
#ifndef RELIEVO_SPECULAR_AA
#define RELIEVO_SPECULAR_AA

float specular_aa_variance(float texel) {
    return texel * texel;
}

// For Phong and Blinn-Phong: x is the new exponent, and y the factor that conserves energy.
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
