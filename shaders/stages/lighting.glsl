// Reads the colour textures and sums the lights.

#include "../lib/shading_ggx.glsl"
#include "../lib/shading_phong.glsl"
#include "../lib/shadow_horizon.glsl"
#include "../lib/shadow_march.glsl"
#include "../lib/specular_aa.glsl"

vec4 read_transformed(sampler2D map, mat2x4 transform, Pixel pixel) {
    vec2 duv_dx = vec4(pixel.duv_dx, 0.0, 0.0) * transform;
    vec2 duv_dy = vec4(pixel.duv_dy, 0.0, 0.0) * transform;
    return read_map(map, vec4(pixel.uv, 1.0, 0.0) * transform, duv_dx, duv_dy);
}

vec4 read_albedo(Pixel pixel) {
    if (ALBEDO_UV == ALBEDO_UV_RELIEF) {
        return material.base_color * read_map(albedo_map, pixel.uv, pixel.duv_dx, pixel.duv_dy);
    } else if (ALBEDO_UV == ALBEDO_UV_TRANSFORMED) {
        return material.base_color * read_transformed(albedo_map, material.albedo_transform, pixel);
    } else if (ALBEDO_UV == ALBEDO_UV_SECOND) {
        return material.base_color * texture(albedo_map, vec4(var_second_uv, 1.0, 0.0) * material.albedo_transform);
    } else {
        return material.base_color;
    }
}

// x is metallic, y roughness.
vec2 read_metal_rough(Pixel pixel) {
    vec2 factors = vec2(material.metallic, material.roughness);
    if (METAL_ROUGH_UV == METAL_ROUGH_UV_RELIEF) {
        factors *= read_map(metal_rough_map, pixel.uv, pixel.duv_dx, pixel.duv_dy).zy;
    } else if (METAL_ROUGH_UV == METAL_ROUGH_UV_TRANSFORMED) {
        factors *= read_transformed(metal_rough_map, material.metal_rough_transform, pixel).zy;
    } else if (METAL_ROUGH_UV == METAL_ROUGH_UV_SECOND) {
        factors *= texture(metal_rough_map, vec4(var_second_uv, 1.0, 0.0) * material.metal_rough_transform).zy;
    }
    return factors;
}

vec4 read_horizons(Pixel pixel, float layer) {
    return textureGrad(horizon_map, vec3(pixel.uv, layer), pixel.duv_dx, pixel.duv_dy);
}

// xyz is the unit vector to a light, w how much of it arrives.
vec4 incoming(int index) {
#if VARYINGS_LIGHTS
    vec3 light = var_lights_tangent[index];
    float nearness = inversesqrt(dot(light, light) + 1e-30);
    return vec4(light * nearness, is_point_light(index) ? nearness : 1.0);
#else
    vec3 light = to_light(index, var_position);
    return is_point_light(index) ? vec4(light, 1.0) * inversesqrt(dot(light, light) + 1e-30) : vec4(light, 1.0);
#endif
}

float self_shadow(Pixel pixel, vec3 light, mat2x4 horizons) {
    float visible = 1.0;
    if (SHADOW == SHADOW_MARCH) {
        visible = shadow_march(height_map, pixel.uv, to_texture(pixel, light), material.height_scale, height_lod(pixel), LAYERS);
    } else if (SHADOW == SHADOW_HORIZON) {
        visible = shadow_horizon(horizons[0], horizons[1], to_texture(pixel, light), material.height_aspect);
    }
    return pixel.facing > 0.0 ? visible : 1.0;
}

vec3 shade(Pixel pixel, vec3 normal, vec3 view, vec3 albedo) {
    vec2 metal_rough = read_metal_rough(pixel);
    vec3 specular = material.specular;
    float shininess = material.shininess;
    if (SPECULAR_AA) {
        float variance = specular_aa_variance(read_map(variance_map, pixel.uv, pixel.duv_dx, pixel.duv_dy).x);
        variance *= material.normal_scale.x * material.normal_scale.x;
        vec2 widened = specular_aa_shininess(shininess, variance);
        shininess = widened.x;
        specular *= widened.y;
        metal_rough.y = specular_aa_roughness(metal_rough.y, variance);
    }
    mat2x4 horizons = mat2x4(0.0);
    if (SHADOW == SHADOW_HORIZON) {
        horizons = mat2x4(read_horizons(pixel, 0.0), read_horizons(pixel, 1.0));
    }
    if (SHOW == SHOW_SHADOW) {
        return vec3(self_shadow(pixel, incoming(0).xyz, horizons));
    }

    vec3 color = albedo * frame.ambient;
    for (int i = 0; i < LIGHT_COUNT; i++) {
        vec4 light = incoming(i);
        if (SHADOW != SHADOW_NONE) {
            light.w *= self_shadow(pixel, light.xyz, horizons);
        }
        vec3 arriving = frame.light_colors[i].rgb * light.w;
        if (SHADING == SHADING_BLINN_PHONG) {
            color += arriving * shading_blinn_phong(normal, view, light.xyz, albedo, specular, shininess, frame.wrap);
        } else if (SHADING == SHADING_PHONG) {
            color += arriving * shading_phong(normal, view, light.xyz, albedo, specular, shininess, frame.wrap);
        } else {
            color += arriving * shading_ggx(normal, view, light.xyz, albedo, metal_rough.x, metal_rough.y, frame.wrap);
        }
    }
    return color;
}
