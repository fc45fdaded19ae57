// The debug views of --show. With DISPLAY they are false colours, and otherwise raw values.

@include colors.glsl

vec3 show_direction(vec3 direction) {
    return DISPLAY ? undo_srgb(direction * 0.5 + 0.5) : direction;
}

// Transforms one axis of tangent space to world space.
vec3 frame_axis(Pixel pixel, vec3 axis) {
    return to_world(pixel, axis) * pixel.facing;
}

vec3 show(Pixel pixel, vec3 normal_tangent, vec3 normal, vec3 albedo, vec3 lit) {
    @switch SHOW
    @case albedo
        return albedo;
    @case normal
        @if VARYINGS == lights
            return show_direction(material_normal(pixel, normal_tangent));
        @else
            return show_direction(normal);
        @end
    @case map-normal
        return show_direction(normal_tangent);
    @case tangent
        return show_direction(frame_axis(pixel, vec3(1.0, 0.0, 0.0)));
    @case bitangent
        return show_direction(frame_axis(pixel, vec3(0.0, 1.0, 0.0)));
    @case handedness
        vec3 tangent_world = frame_axis(pixel, vec3(1.0, 0.0, 0.0));
        vec3 bitangent_world = frame_axis(pixel, vec3(0.0, 1.0, 0.0));
        bool mirrored = dot(cross(tangent_world, bitangent_world), var_normal) < 0.0;
        return DISPLAY
            ? (mirrored ? vec3(0.7, 0.03, 0.03) : vec3(0.03, 0.5, 0.08))
            : vec3(mirrored ? -1.0 : 1.0);
    @case uv
        return DISPLAY ? undo_srgb(vec3(fract(pixel.uv), 0.0)) : vec3(pixel.uv, 0.0);
    @case texel
        vec2 texel = pixel.uv * material.map_size;
        return DISPLAY ? undo_srgb(vec3(fract(texel / 16.0), 0.0)) : vec3(texel, 0.0);
    @case height
        vec3 height = read_color(height_map, pixel).xxx;
        return DISPLAY ? undo_srgb(height) : height;
    @case steps
        return DISPLAY ? heat(float(samples_so_far()) / 64.0) : vec3(samples_so_far());
    @case lit, shadow
        return lit;
    @end
}
