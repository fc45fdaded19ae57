// The Phong and Blinn-Phong reflection models, with wrap lighting.
//
// Source: Phong, 1975; Blinn, 1977; the course notes Improved Textures for the wrap.
// Inputs:
//   normal, view, light: unit vectors in any one space. view and light point away from the surface.
//   wrap: how far diffuse light reaches past the terminator. 0 is Lambert, and 1 lights all but the
//     very back.
// Conventions: colours are linear. Multiply the result by the light's colour.
#ifndef RELIEVO_SHADING_PHONG
#define RELIEVO_SHADING_PHONG

vec3 phong_combine(float n_dot_l, float highlight, vec3 diffuse, vec3 specular, float wrap) {
    // The highlight fades out at the terminator instead of being cut off.
    return diffuse * clamp((n_dot_l + wrap) / (1.0 + wrap), 0.0, 1.0) +
           specular * (highlight * clamp(n_dot_l * 8.0, 0.0, 1.0));
}

vec3 shading_blinn_phong(vec3 normal, vec3 view, vec3 light, vec3 diffuse, vec3 specular,
                         float shininess, float wrap) {
    vec3 halfway = view + light;
    float cosine = dot(normal, halfway) * inversesqrt(dot(halfway, halfway) + 1e-30);
    float highlight = pow(clamp(cosine, 1e-6, 1.0), shininess);
    return phong_combine(dot(normal, light), highlight, diffuse, specular, wrap);
}

// shininess is the Blinn-Phong exponent. A quarter of it gives Phong a highlight of the same size.
vec3 shading_phong(vec3 normal, vec3 view, vec3 light, vec3 diffuse, vec3 specular,
                   float shininess, float wrap) {
    float highlight = pow(clamp(dot(reflect(-light, normal), view), 1e-6, 1.0), 0.25 * shininess);
    return phong_combine(dot(normal, light), highlight, diffuse, specular, wrap);
}

#ifdef RELIEVO_HALF
// 16 bits cannot tell cosines near 1 apart, and the exponent multiplies their error. miss, the
// difference of the two unit vectors, keeps its precision, so only the power needs 32 bits.
f16vec3 phong_combine_half(float16_t n_dot_l, f16vec3 miss, float exponent, f16vec3 diffuse,
                           f16vec3 specular, float16_t wrap) {
    float16_t highlight = float16_t(pow(max(1.0 - 0.5 * float(dot(miss, miss)), 1e-6), exponent));
    return diffuse * clamp((n_dot_l + wrap) / (1.0hf + wrap), 0.0hf, 1.0hf) +
           specular * (highlight * clamp(n_dot_l * 8.0hf, 0.0hf, 1.0hf));
}

f16vec3 shading_blinn_phong_half(f16vec3 normal, f16vec3 view, f16vec3 light, f16vec3 diffuse,
                                 f16vec3 specular, float shininess, float16_t wrap) {
    f16vec3 halfway = view + light;
    f16vec3 miss = halfway * inversesqrt(dot(halfway, halfway) + 1e-4hf) - normal;
    return phong_combine_half(dot(normal, light), miss, shininess, diffuse, specular, wrap);
}

f16vec3 shading_phong_half(f16vec3 normal, f16vec3 view, f16vec3 light, f16vec3 diffuse,
                           f16vec3 specular, float shininess, float16_t wrap) {
    f16vec3 miss = reflect(-light, normal) - view;
    return phong_combine_half(dot(normal, light), miss, 0.25 * shininess, diffuse, specular, wrap);
}
#endif

#endif
