// The Phong and Blinn-Phong reflection models, with wrap lighting.
// Source: Phong, 1975; Blinn, 1977; the course notes Improved Textures for the wrap.
// Inputs: unit vectors in any one space; view and light point away from the surface. wrap lets
// diffuse light reach past the terminator: 0 is Lambert, 1 lights all but the very back.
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

// shininess is Blinn's. A quarter of it gives Phong a highlight of the same size.
vec3 shading_phong(vec3 normal, vec3 view, vec3 light, vec3 diffuse, vec3 specular,
                   float shininess, float wrap) {
    float highlight = pow(clamp(dot(reflect(-light, normal), view), 1e-6, 1.0), 0.25 * shininess);
    return phong_combine(dot(normal, light), highlight, diffuse, specular, wrap);
}

#endif
