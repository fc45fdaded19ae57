// Picks how the tangent-space normal is read.

#include "../lib/normal_blend.glsl"
#include "../lib/normal_decode.glsl"
#include "../lib/normal_from_height.glsl"

vec3 with_z(vec2 xy) {
    if (APPROXIMATE_Z) {
        return normal_from_xy_approximate(xy);
    } else {
        return normal_from_xy(xy);
    }
}

vec3 decode_normal(vec4 texel) {
    if (NORMALS == NORMALS_RGB8) {
        return normal_from_rgb(texel);
    } else if (NORMALS == NORMALS_BC5_UNORM) {
        return with_z(normal_xy_unsigned(texel));
    } else if (NORMALS == NORMALS_DXT5NM) {
        return with_z(normal_xy_dxt5nm(texel));
    } else {
        return with_z(texel.xy);
    }
}

vec3 blend_normals(vec3 base, vec3 detail) {
    if (BLEND == BLEND_SLOPE) {
        return blend_slope(base, detail, material.blend_weights);
    } else if (BLEND == BLEND_ADDITIVE) {
        return blend_additive(base, detail, material.blend_weights);
    } else {
        return blend_reoriented(base, detail, material.blend_weights);
    }
}

vec3 tangent_normal(Pixel pixel) {
    vec2 drift = vec2(0.0);
    if (SCROLL) {
        drift = material.scroll * frame.time;
    }
    vec3 normal = vec3(0.0, 0.0, 1.0);
    if (EXACT) {
        normal = normal_from_height(height_map, pixel.uv + drift, material.height_scale, vec2(0.0), vec2(0.0));
    } else if (NORMALS == NORMALS_HEIGHT) {
        normal = normal_from_height(height_map, pixel.uv + drift, material.height_scale, pixel.duv_dx, pixel.duv_dy);
    } else if (NORMALS != NORMALS_NONE) {
        normal = decode_normal(read_map(normal_map, pixel.uv + drift, pixel.duv_dx, pixel.duv_dy));
    }
    if (SCALE_NORMALS) {
        normal = normal_scale_slopes(normal, material.normal_scale);
    }
    if (BLEND != BLEND_NONE) {
        float tiles = material.detail_scale;
        vec4 texel = read_map(detail_map, pixel.uv * tiles - drift, pixel.duv_dx * tiles, pixel.duv_dy * tiles);
        normal = blend_normals(normal, decode_normal(texel));
    }
    return normal;
}
