// Writes the primitive ID to the visibility buffer. The alpha test comes after parallax, as it does
// in the forward pipeline.

@include bindings.glsl
@include varyings.glsl
@include pixel.glsl
@include raster_pixel.glsl
@include parallax.glsl
@include planes.glsl
@include material.glsl

layout(location = 0) out uint out_triangle;

void main() {
    out_triangle = uint(gl_PrimitiveID);
    @if ALPHA_MASK
        Pixel pixel = read_pixel();
        @if WOBBLE
            pixel.uv = uv_wobble(height_map, pixel.uv, material.wobble, frame.time);
        @end
        @if PARALLAX
            pixel.uv = parallax_uv(pixel, normalize(-var_position));
        @end
        if (read_albedo(pixel).a < material.alpha_cutoff) {
            discard;
        }
    @end
}
