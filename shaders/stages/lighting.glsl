// Sums the contributions of the lights. Vectors are in world space, or in tangent space if the
// vertex shader has transformed the lights to it.

vec4 read_horizons(Pixel pixel, float layer) {
    return textureGrad(horizon_map, vec3(pixel.uv, layer), pixel.duv_dx, pixel.duv_dy);
}

// Returns the unit vector to a light in xyz, and its attenuation in w.
vec4 incoming(int index) {
    @if VARYINGS == lights
        vec3 light = var_lights_tangent[index];
        float inverse_distance = inversesqrt(dot(light, light) + 1e-30);
        return vec4(light * inverse_distance, is_point_light(index) ? inverse_distance : 1.0);
    @else
        vec3 light = to_light(index, var_position);
        return is_point_light(index)
            ? vec4(light, 1.0) * inversesqrt(dot(light, light) + 1e-30)
            : vec4(light, 1.0);
    @end
}

// The fraction of a light that the height field lets through. Back faces are not shadowed.
float self_shadow(Pixel pixel, vec3 light, mat2x4 horizons) {
    float visible = 1.0;
    @switch SHADOW
    @case march
        visible = shadow_march(height_map, pixel.uv, to_texture(pixel, light),
                               material.height_scale, height_lod(pixel), LAYERS);
    @case horizon
        visible = shadow_horizon(horizons[0], horizons[1], to_texture(pixel, light),
                                 material.height_aspect);
    @case cone
        visible = shadow_cone(fast_cone_map, material.map_size, pixel.uv, pixel.duv_dx,
                              pixel.duv_dy, to_texture(pixel, light), material.height_scale);
    @case none
    @end
    return pixel.facing > 0.0 ? visible : 1.0;
}

// The lit colour. `normal` and `view` are unit vectors, and `view` points to the eye.
vec3 shade(Pixel pixel, vec3 normal, vec3 view, vec3 albedo) {
    @declare SHADING == ggx || SPECULAR_AA
        vec2 metal_rough = read_metal_rough(pixel);
    @end
    @declare SHADING != ggx || SPECULAR_AA
        vec3 specular = material.specular;
        float shininess = material.shininess;
    @end
    @if SPECULAR_AA
        // Widen the highlight by the variance of the normals that mipmapping has averaged away.
        float variance = specular_aa_variance(read_color(variance_map, pixel).x);
        variance *= material.normal_scale.x * material.normal_scale.x;
        vec2 widened = specular_aa_shininess(shininess, variance);
        shininess = widened.x;
        specular *= widened.y;
        metal_rough.y = specular_aa_roughness(metal_rough.y, variance);
    @end
    @declare SHADOW != none || SHOW == shadow
        mat2x4 horizons = mat2x4(0.0);
    @end
    @if SHADOW == horizon
        horizons = mat2x4(read_horizons(pixel, 0.0), read_horizons(pixel, 1.0));
    @end
    @if SHOW == shadow
        return vec3(self_shadow(pixel, incoming(0).xyz, horizons));
    @end

    @if HALF
        f16vec3 color = f16vec3(albedo) * float16_t(frame.ambient);
    @else
        vec3 color = albedo * frame.ambient;
    @end
    for (int i = 0; i < LIGHT_COUNT; i++) {
        vec4 light = incoming(i);
        @if SHADOW != none
            light.w *= self_shadow(pixel, light.xyz, horizons);
        @end
        vec3 arriving = frame.light_colors[i].rgb * light.w;
        @if CUSTOM_SHADING && HALF
            color += f16vec3(${shading});
        @elif CUSTOM_SHADING
            color += ${shading};
        @elif HALF
            f16vec3 n = f16vec3(normal);
            f16vec3 v = f16vec3(view);
            f16vec3 l = f16vec3(light.xyz);
            f16vec3 reflected;
            @switch SHADING
            @case blinn-phong
                reflected = shading_blinn_phong_half(n, v, l, f16vec3(albedo), f16vec3(specular),
                                                     shininess, float16_t(frame.wrap));
            @case phong
                reflected = shading_phong_half(n, v, l, f16vec3(albedo), f16vec3(specular),
                                               shininess, float16_t(frame.wrap));
            @case ggx
                reflected = shading_ggx_half(n, v, l, f16vec3(albedo), float16_t(metal_rough.x),
                                             float16_t(metal_rough.y), float16_t(frame.wrap));
            @end
            color += f16vec3(arriving) * reflected;
        @else
            @switch SHADING
            @case blinn-phong
                color += arriving * shading_blinn_phong(normal, view, light.xyz, albedo, specular,
                                                        shininess, frame.wrap);
            @case phong
                color += arriving * shading_phong(normal, view, light.xyz, albedo, specular,
                                                  shininess, frame.wrap);
            @case ggx
                color += arriving * shading_ggx(normal, view, light.xyz, albedo, metal_rough.x,
                                                metal_rough.y, frame.wrap);
            @end
        @end
    }
    @if HALF
        // Clamp an overflow to the largest finite 16-bit float.
        return min(color, 65504.0hf);
    @else
        return color;
    @end
}
