// Parallax mapping: intersects the view ray with the height field.

// The direction to the eye in texture space.
vec3 view_in_texture(Pixel pixel, vec3 view) {
    vec3 view_texture = to_texture(pixel, view);
    // The height field is on the front face. A back face gets normal mapping but no parallax.
    @if DOUBLE_SIDED && HAS_GRADIENTS
        view_texture.z = pixel.facing > 0.0 ? view_texture.z : 1.0;
    @elif DOUBLE_SIDED
        view_texture = pixel.facing > 0.0 ? view_texture : vec3(0.0, 0.0, 1.0);
    @end
    return view_texture;
}

// The UV at which the view ray hits the height field.
vec2 parallax_uv(Pixel pixel, vec3 view) {
    vec3 view_texture = view_in_texture(pixel, view);
    @parallax
}

// Appends the height, for a technique that returns only a UV.
vec3 with_height(Pixel pixel, vec2 uv) {
    return vec3(uv, textureLod(height_map, uv, height_lod(pixel)).x);
}

// Returns the UV of the hit in xy, and its height in z.
vec3 parallax_hit(Pixel pixel, vec3 view_texture) {
    @parallax_hit
}

// Returns the UV at which the view ray hits the height field, and writes the depth of that hit.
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
    // The distance of the hit above the mesh's surface.
    float rise = pixel.facing > 0.0
        ? (min(hit.z, 1.0) - material.height_mid) * material.height_scale * width
        : 0.0;
    gl_FragDepth = depth_offset(gl_FragCoord.z, 0.0, eye_distance, rise, view_texture.z);
    return hit.xy;
}
