// glTF's metal and roughness model: GGX, height-correlated Smith visibility, Schlick's Fresnel.
// Source: the glTF 2.0 specification, appendix B.
// Inputs: unit vectors in any one space; view and light point away from the surface. wrap lets
// diffuse light reach past the terminator: 0 is Lambert, 1 lights all but the very back.
// Conventions: colours are linear. Multiply the result by the light's colour.
// The result includes a factor of pi, so a white light shows a matte surface at its base colour.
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

    float spread = 1.0 - n_dot_h * n_dot_h + n_dot_h * n_dot_h * alpha2;
    float distribution = alpha2 / (spread * spread);
    float visibility = 0.5 / (n_dot_l * sqrt(mix(n_dot_v * n_dot_v, 1.0, alpha2)) +
                              n_dot_v * sqrt(mix(n_dot_l * n_dot_l, 1.0, alpha2)));
    float grazing = pow(clamp(1.0 - dot(view, halfway), 1e-6, 1.0), 5.0);
    vec3 fresnel = mix(mix(vec3(0.04), base_color, metallic), vec3(1.0), grazing);

    float wrapped = clamp((dot(normal, light) + wrap) / (1.0 + wrap), 0.0, 1.0);
    vec3 diffuse = base_color * ((1.0 - metallic) * 0.96 * (1.0 - grazing) * wrapped);
    return diffuse + fresnel * (distribution * visibility * n_dot_l);
}

#endif
