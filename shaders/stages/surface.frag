@include count_reads.glsl
@include bindings.glsl
@include varyings.glsl
@include pixel.glsl
@include parallax.glsl
@include normals.glsl
@include lighting.glsl
@include show.glsl

layout(location = 0) out vec4 out_color;

Pixel read_pixel() {
    Pixel pixel;
    @switch UV_WARP
    @case stretch
        pixel.uv = uv_warp_stretch(var_uv);
    @case shear
        pixel.uv = uv_warp_shear(var_uv);
    @case swirl
        pixel.uv = uv_warp_swirl(var_uv);
    @case none
        pixel.uv = var_uv;
    @end
    pixel.duv_dx = dFdx(pixel.uv);
    pixel.duv_dy = dFdy(pixel.uv);
    @if VARYINGS == derivatives
        pixel.st = pixel.uv * vec2(1.0, material.t_per_v);
        @if PROJECTS
            pixel.gradients = uv_gradients(var_normal, var_position, pixel.st, pixel.gradient_scale);
        @end
    @end
    @if DOUBLE_SIDED
        pixel.facing = gl_FrontFacing ? 1.0 : -1.0;
    @else
        pixel.facing = 1.0;
    @end
    return pixel;
}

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
    @if PARALLAX
        pixel.uv = parallax_uv(pixel, view);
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
