// What the fragment stage knows of a pixel of a rasterised triangle.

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
    @if VARYINGS != lights
        pixel.position = var_position;
    @end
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
