@include count_reads.glsl
@include bindings.glsl
@include varyings.glsl
@include pixel.glsl
@if DEPTH == farther
    // The hit is never in front of what is rasterised, so the early depth test still works.
    layout(depth_less) out float gl_FragDepth;
@end
@if SHELL
    @include shell_pixel.glsl
@else
    @include raster_pixel.glsl
    @include parallax.glsl
@end
@include normals.glsl
@include lighting.glsl
@include show.glsl

layout(location = 0) out vec4 out_color;

void main() {
    Pixel pixel = read_pixel();
    @if VARYINGS == lights
        vec3 view = normalize(var_view_tangent);
    @else
        vec3 view = normalize(-var_position);
    @end
    @if WOBBLE
        pixel.uv = uv_wobble(height_map, pixel.uv, material.wobble, frame.time);
    @end
    @if DEPTH == rasterized && !SHELL && PARALLAX
        pixel.uv = parallax_uv(pixel, view);
    @elif DEPTH != rasterized && !SHELL && PARALLAX
        pixel.uv = parallax_uv_and_depth(pixel, view);
    @elif DEPTH != rasterized && !SHELL
        gl_FragDepth = gl_FragCoord.z;
    @end

    vec3 normal_tangent = tangent_normal(pixel);
    @if VARYINGS == lights
        vec3 normal = normal_tangent * pixel.facing;
    @else
        vec3 normal = world_normal(pixel, normal_tangent);
    @end
    vec4 albedo = read_albedo(pixel);
    vec3 color = shade(pixel, normal, view, albedo.rgb);
    @if SHOW != lit
        color = show(pixel, normal_tangent, albedo.rgb, color);
    @end
    out_color = vec4(color, 1.0);
    @if ALPHA_MASK
        // Last, since a discarded pixel no longer helps its neighbours take derivatives.
        if (albedo.a < material.alpha_cutoff) {
            discard;
        }
    @end
}
