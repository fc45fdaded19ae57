// The fragment shader of every mode: parallax, then the normal, then lighting.

@include count_samples.glsl
@include bindings.glsl
@include varyings.glsl
@include pixel.glsl
@if DEPTH == farther
    // The hit is never in front of the rasterised surface, so the early depth test still works.
    layout(depth_less) out float gl_FragDepth;
@end
@if SHELL
    @include shell_pixel.glsl
@elif VISIBILITY
    @include visibility_pixel.glsl
@else
    @include raster_pixel.glsl
@end
@if !SHELL
    @include parallax.glsl
@end
@include planes.glsl
@include material.glsl
@include normals.glsl
@include layers.glsl
@include lighting.glsl
@include show.glsl
@include ballast.glsl

layout(location = 0) out vec4 out_color;

void main() {
    Pixel pixel = read_pixel();
    @if VARYINGS == lights
        vec3 view = normalize(var_view_tangent);
    @else
        vec3 view = normalize(-var_position);
    @end
    @if WOBBLE && VISIBILITY
        pixel.uv = uv_wobble_grad(height_map, pixel.uv, pixel.duv_dx, pixel.duv_dy,
                                  material.wobble, frame.time);
    @elif WOBBLE && !VISIBILITY
        pixel.uv = uv_wobble(height_map, pixel.uv, material.wobble, frame.time);
    @end
    @if DEPTH == rasterized && !SHELL && PARALLAX
        pixel.uv = parallax_uv(pixel, view);
    @elif DEPTH != rasterized && !SHELL && PARALLAX
        pixel.uv = parallax_uv_and_depth(pixel, view);
    @elif DEPTH != rasterized && !SHELL
        gl_FragDepth = gl_FragCoord.z;
    @end

    vec3 normal_tangent = vec3(0.0, 0.0, 1.0);
    @if PROJECTION == uv
        normal_tangent = tangent_normal(pixel);
    @end
    vec3 normal;
    @if VARYINGS == lights
        normal = normal_tangent * pixel.facing;
    @elif DECAL || OBJECT_NORMALS
        normal = layered_normal(pixel, normal_tangent);
    @else
        normal = material_normal(pixel, normal_tangent);
    @end
    vec4 albedo = read_albedo(pixel);
    vec3 color = shade(pixel, normal, view, albedo.rgb);
    @if SHOW != lit
        color = show(pixel, normal_tangent, normal, albedo.rgb, color);
    @end
    out_color = vec4(color, 1.0);
    @if BALLAST
        out_color.a = ballast_alpha();
    @end
    @if ALPHA_MASK && !VISIBILITY
        // The alpha test comes last, since derivatives are undefined in a quad after a discard.
        if (albedo.a < material.alpha_cutoff) {
            discard;
        }
    @end
}
