// Follows the view ray into the height field.

vec3 view_in_texture(Pixel pixel, vec3 view) {
    vec3 view_texture = to_texture(pixel, view);
    // The relief stands on the front. A back face keeps its normals and gets no parallax.
    @if DOUBLE_SIDED && HAS_GRADIENTS
        view_texture.z = pixel.facing > 0.0 ? view_texture.z : 1.0;
    @elif DOUBLE_SIDED
        view_texture = pixel.facing > 0.0 ? view_texture : vec3(0.0, 0.0, 1.0);
    @end
    return view_texture;
}

vec2 parallax_uv(Pixel pixel, vec3 view) {
    vec3 view_texture = view_in_texture(pixel, view);
    @parallax
}

// For a technique that gives only a coordinate.
vec3 with_height(Pixel pixel, vec2 uv) {
    return vec3(uv, textureLod(height_map, uv, height_lod(pixel)).x);
}

vec3 parallax_hit(Pixel pixel, vec3 view_texture) {
    @parallax_hit
}

vec2 parallax_uv_and_depth(Pixel pixel, vec3 view) {
    @if VARYINGS == normal || VARYINGS == derivatives
        float width = depth_offset_texture_width(var_position, pixel.duv_dx, pixel.duv_dy);
    @else
        float width = var_width;
    @end
    @if VARYINGS == lights
        float eye_distance = length(var_view_tangent);
    @else
        float eye_distance = length(var_position);
    @end
    vec3 view_texture = view_in_texture(pixel, view);
    vec3 hit = parallax_hit(pixel, view_texture);
    float rise = pixel.facing > 0.0 ? (min(hit.z, 1.0) - material.height_mid) * material.height_scale * width : 0.0;
    gl_FragDepth = depth_offset(gl_FragCoord.z, 0.0, eye_distance, rise, view_texture.z);
    return hit.xy;
}
