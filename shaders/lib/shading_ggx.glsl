// glTF's metallic-roughness BRDF: GGX distribution, height-correlated Smith visibility and
// Schlick's Fresnel.
//
// Source: the glTF 2.0 specification, appendix B.
// Inputs:
//   normal, view, light: unit vectors in any one space. view and light point away from the surface.
//   wrap: how far diffuse light reaches past the terminator. 0 is Lambert, and 1 lights all but the
//     very back.
// Conventions: colours are linear. Multiply the result by the light's colour. The result includes a
//   factor of pi, so a white light shows a matte surface at its base colour.
#ifndef RELIEVO_SHADING_GGX
#define RELIEVO_SHADING_GGX

vec3 shading_ggx(vec3 normal, vec3 view, vec3 light, vec3 base_color, float metallic,
                 float roughness, float wrap) {
    vec3 halfway = view + light;
    halfway *= inversesqrt(dot(halfway, halfway) + 1e-30);
    float n_dot_l = clamp(dot(normal, light), 0.0, 1.0);
    float n_dot_v = clamp(dot(normal, view), 1e-4, 1.0);
    float n_dot_h = clamp(dot(normal, halfway), 0.0, 1.0);
    float alpha = max(roughness * roughness, 0.002);
    float alpha2 = alpha * alpha;

    // The specular term. Its division by pi is cancelled by the result's factor of pi.
    float spread = 1.0 - n_dot_h * n_dot_h + n_dot_h * n_dot_h * alpha2;
    float distribution = alpha2 / (spread * spread);
    float visibility = 0.5 / (n_dot_l * sqrt(mix(n_dot_v * n_dot_v, 1.0, alpha2)) +
                              n_dot_v * sqrt(mix(n_dot_l * n_dot_l, 1.0, alpha2)));
    float grazing = pow(clamp(1.0 - dot(view, halfway), 1e-6, 1.0), 5.0);
    vec3 fresnel = mix(mix(vec3(0.04), base_color, metallic), vec3(1.0), grazing);

    // The diffuse term gets the light that a dielectric's Fresnel term does not reflect.
    float wrapped = clamp((dot(normal, light) + wrap) / (1.0 + wrap), 0.0, 1.0);
    vec3 diffuse = base_color * ((1.0 - metallic) * 0.96 * (1.0 - grazing) * wrapped);
    return diffuse + fresnel * (distribution * visibility * n_dot_l);
}

#ifdef RELIEVO_HALF
// The sine comes from a cross product, since 1 - cosine^2 loses all precision in 16 bits. Roughness
// is at least 0.09, below which its fourth power underflows. The highlight is limited to 1000.
f16vec3 shading_ggx_half(f16vec3 normal, f16vec3 view, f16vec3 light, f16vec3 base_color,
                         float16_t metallic, float16_t roughness, float16_t wrap) {
    f16vec3 halfway = view + light;
    halfway *= inversesqrt(dot(halfway, halfway) + 1e-4hf);
    float16_t n_dot_l = clamp(dot(normal, light), 0.0hf, 1.0hf);
    float16_t n_dot_v = clamp(dot(normal, view), 0.01hf, 1.0hf);
    float16_t alpha = max(roughness * roughness, 0.0081hf);
    float16_t alpha2 = alpha * alpha;

    f16vec3 across = cross(normal, halfway);
    float16_t root = alpha / mix(min(dot(across, across), 1.0hf), 1.0hf, alpha2);
    float16_t visibility = 0.5hf * n_dot_l / (n_dot_l * sqrt(mix(n_dot_v * n_dot_v, 1.0hf, alpha2)) +
                                              n_dot_v * sqrt(mix(n_dot_l * n_dot_l, 1.0hf, alpha2)) + 1e-4hf);
    float16_t grazing = clamp(1.0hf - dot(view, halfway), 0.0hf, 1.0hf);
    grazing *= (grazing * grazing) * (grazing * grazing);
    f16vec3 fresnel = mix(mix(f16vec3(0.04hf), base_color, metallic), f16vec3(1.0hf), grazing);

    float16_t wrapped = clamp((dot(normal, light) + wrap) / (1.0hf + wrap), 0.0hf, 1.0hf);
    f16vec3 diffuse = base_color * ((1.0hf - metallic) * 0.96hf * (1.0hf - grazing) * wrapped);
    return diffuse + fresnel * min(root * visibility * root, 1000.0hf);
}
#endif

#endif
