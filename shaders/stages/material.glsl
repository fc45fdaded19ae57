// Samples the material's textures, other than its normal maps.

vec4 read_tiled(sampler2D map, Pixel pixel) {
    @if HEX_TILING
        HexTiles tiles = hex_tiles(pixel.uv, material.normal_aspect, material.hex_turn);
        return hex_color(map, tiles, pixel.duv_dx, pixel.duv_dy, material.normal_aspect);
    @else
        return read_map(map, pixel.uv, pixel.duv_dx, pixel.duv_dy);
    @end
}

// Samples a texture with the same mapping as the normal map.
vec4 read_color(sampler2D map, Pixel pixel) {
    @if PROJECTION != uv
        vec4 sum = vec4(0.0);
        for (int i = 0; i < plane_count(); i++) {
            Plane plane = plane_of(i);
            sum += read_tiled(map, on_plane(pixel, plane)) * plane.weight;
        }
        return sum;
    @elif HEX_TILING
        return read_tiled(map, pixel);
    @else
        return read_map(map, pixel.uv, pixel.duv_dx, pixel.duv_dy);
    @end
}

// Applies an affine texture transform to the pixel's UV and its derivatives.
Pixel transformed(Pixel pixel, mat2x4 transform) {
    pixel.uv = vec4(pixel.uv, 1.0, 0.0) * transform;
    pixel.duv_dx = vec4(pixel.duv_dx, 0.0, 0.0) * transform;
    pixel.duv_dy = vec4(pixel.duv_dy, 0.0, 0.0) * transform;
    return pixel;
}

// Samples a texture with the mesh's second UV set.
vec4 read_second(sampler2D map, mat2x4 transform, Pixel pixel) {
    vec2 uv = vec4(var_second_uv, 1.0, 0.0) * transform;
    @if PULLS
        return textureGrad(map, uv, pixel.second_uv_steps[0] * mat2(transform),
                           pixel.second_uv_steps[1] * mat2(transform));
    @else
        return texture(map, uv);
    @end
}

vec4 read_albedo(Pixel pixel) {
    @switch ALBEDO_UV
    @case relief
        return material.base_color * read_color(albedo_map, pixel);
    @case transformed
        return material.base_color
            * read_tiled(albedo_map, transformed(pixel, material.albedo_transform));
    @case second
        return material.base_color * read_second(albedo_map, material.albedo_transform, pixel);
    @case absent
        return material.base_color;
    @end
}

// Returns metallic in x and roughness in y.
vec2 read_metal_rough(Pixel pixel) {
    vec2 factors = vec2(material.metallic, material.roughness);
    @switch METAL_ROUGH_UV
    @case relief
        factors *= read_color(metal_rough_map, pixel).zy;
    @case transformed
        Pixel transformed_pixel = transformed(pixel, material.metal_rough_transform);
        factors *= read_tiled(metal_rough_map, transformed_pixel).zy;
    @case second
        factors *= read_second(metal_rough_map, material.metal_rough_transform, pixel).zy;
    @case absent
    @end
    return factors;
}
