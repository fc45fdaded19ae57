// Samples and decodes the tangent-space normal.

// Reconstructs the z of a unit normal from its x and y.
vec3 with_z(vec2 xy) {
    @if HALF && APPROXIMATE_Z
        return normal_from_xy_approximate_half(f16vec2(xy));
    @elif HALF
        return normal_from_xy_half(f16vec2(xy));
    @elif APPROXIMATE_Z
        return normal_from_xy_approximate(xy);
    @else
        return normal_from_xy(xy);
    @end
}

vec3 decode_normal(vec4 texel) {
    @switch NORMALS
    @case rgb8
        @if HALF
            return normal_from_rgb_half(f16vec4(texel));
        @else
            return normal_from_rgb(texel);
        @end
    @case bc5-unorm
        return with_z(normal_xy_unsigned(texel));
    @case dxt5nm
        return with_z(normal_xy_dxt5nm(texel));
    @case bc5, rg8, height, none
        return with_z(texel.xy);
    @end
}

// The tangent-space normal at the pixel's UV.
vec3 read_normal(Pixel pixel) {
    vec2 drift = vec2(0.0);
    @if SCROLL
        drift = material.scroll * frame.time;
    @end
    vec3 normal = vec3(0.0, 0.0, 1.0);
    @if NORMALS == height
        normal = normal_from_height(height_map, pixel.uv + drift, material.height_scale,
                                    pixel.duv_dx, pixel.duv_dy);
    @elif NORMALS != none
        normal = decode_normal(read_map(normal_map, pixel.uv + drift, pixel.duv_dx, pixel.duv_dy));
    @end
    @if SCALE_NORMALS
        normal = normal_scale_slopes(normal, material.normal_scale);
    @end
    @if BLEND != none
        float tiles = material.detail_scale;
        vec4 texel = read_map(detail_map, pixel.uv * tiles - drift, pixel.duv_dx * tiles,
                              pixel.duv_dy * tiles);
        vec3 detail = decode_normal(texel);
        @switch BLEND
        @case slope
            normal = blend_slope(normal, detail, material.blend_weights);
        @case additive
            normal = blend_additive(normal, detail, material.blend_weights);
        @case reoriented
            normal = blend_reoriented(normal, detail, material.blend_weights);
        @case none
        @end
    @end
    return normal;
}

vec3 tangent_normal(Pixel pixel) {
    @if HEX_TILING
        // Hex-tiling blends three rotated and shifted copies of the map.
        HexTiles tiles = hex_tiles(pixel.uv, material.normal_aspect, material.hex_turn);
        mat3 normals;
        for (int i = 0; i < 3; i++) {
            Pixel tile = pixel;
            tile.uv = tiles.uvs[i];
            tile.duv_dx = hex_turned(pixel.duv_dx, tiles.turns[i], material.normal_aspect);
            tile.duv_dy = hex_turned(pixel.duv_dy, tiles.turns[i], material.normal_aspect);
            normals[i] = read_normal(tile);
        }
        return hex_normal(tiles, normals);
    @else
        return read_normal(pixel);
    @end
}
