// Fills a Pixel from the varyings of a rasterised triangle.

Pixel read_pixel() {
    Pixel pixel;
    @if UV_WARP == none
        pixel.uv = var_uv;
    @else
        pixel.uv = warped(var_uv);
    @end
    pixel.duv_dx = dFdx(pixel.uv);
    pixel.duv_dy = dFdy(pixel.uv);
    @if DOUBLE_SIDED
        pixel.facing = gl_FrontFacing ? 1.0 : -1.0;
    @else
        pixel.facing = 1.0;
    @end
    @if VARYINGS != lights
        pixel.position = var_position;
    @end
    @if VARYINGS == derivatives
        pixel.st = to_st(pixel.uv);
        @if NEEDS_TEXTURE_SPACE && HAS_GRADIENTS
            pixel.gradients = ${gradients}(var_normal, dFdx(var_position), dFdy(var_position),
                pixel.uv, pixel.duv_dx, pixel.duv_dy, pixel.facing,
                pixel.gradient_scale, pixel.mapped);
        @elif NEEDS_TEXTURE_SPACE
            pixel.gradients = uv_gradients(var_normal, var_position, pixel.st,
                                           pixel.gradient_scale);
        @end
    @end
    return pixel;
}
