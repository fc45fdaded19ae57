// Follows the view ray into the height field.

vec2 parallax_uv(Pixel pixel, vec3 view) {
    vec3 view_texture = to_texture(pixel, view);
    @if DOUBLE_SIDED
        // The relief stands on the front. A back face keeps its normals and gets no parallax.
        view_texture = pixel.facing > 0.0 ? view_texture : vec3(0.0, 0.0, 1.0);
    @end
    @parallax
}
