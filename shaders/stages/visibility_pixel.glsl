// Fetches the triangle whose ID is in the visibility buffer at this pixel, and fills the varyings
// as if it had been rasterised. Derivatives are analytic: neighbouring pixels are never used.

@include vertex.glsl
@include pull.glsl
@include emit.glsl

layout(early_fragment_tests) in;
layout(set = 3, binding = 1) uniform usampler2D triangle_ids;

Pixel read_pixel() {
    // A helper invocation may read another material's primitive ID, or none, so the ID is clamped.
    uint last = uint(mesh_indices.indices.length() / 3 - 1);
    int triangle = int(min(texelFetch(triangle_ids, ivec2(gl_FragCoord.xy), 0).x, last));
    Vertex a = pull_vertex(triangle, 0);
    Vertex b = pull_vertex(triangle, 1);
    Vertex c = pull_vertex(triangle, 2);
    Pixel pixel;
    pixel.edges = mat2x3(b.position - a.position, c.position - a.position) * frame.position_scale;
    pixel.uv_edges = mat2(b.uv - a.uv, c.uv - a.uv);
    vec3 corner = (a.position - frame.eye) * frame.position_scale;
    vec3 ray = (frame.pixel_to_ray * vec4(gl_FragCoord.xy, 0.0, 1.0)).xyz;
    Barycentrics hit = barycentrics(corner, pixel.edges, ray, frame.pixel_to_ray[0].xyz,
                                    frame.pixel_to_ray[1].xyz);
    write_vertex(interpolate(a, b, c, vec3(1.0 - hit.weights.x - hit.weights.y, hit.weights)));
    var_position = corner + pixel.edges * hit.weights;

    pixel.position = var_position;
    pixel.position_steps = pixel.edges * hit.steps;
    pixel.uv = a.uv + pixel.uv_edges * hit.weights;
    pixel.duv_dx = pixel.uv_edges * hit.steps[0];
    pixel.duv_dy = pixel.uv_edges * hit.steps[1];
    @if DOUBLE_SIDED
        pixel.facing = hit.facing;
    @else
        pixel.facing = 1.0;
    @end
    @if UV_WARP != none
        // Warped UVs are not linear over the triangle, so the steps to the neighbouring pixels
        // replace the triangle's edges.
        pixel.duv_dx = warped(pixel.uv + 0.5 * pixel.duv_dx)
            - warped(pixel.uv - 0.5 * pixel.duv_dx);
        pixel.duv_dy = warped(pixel.uv + 0.5 * pixel.duv_dy)
            - warped(pixel.uv - 0.5 * pixel.duv_dy);
        pixel.uv = warped(pixel.uv);
        pixel.edges = mat2x3(pixel.position_steps[1] * pixel.facing, pixel.position_steps[0]);
        pixel.uv_edges = mat2(pixel.duv_dy * pixel.facing, pixel.duv_dx);
    @end
    @if SECOND_UV
        mat2 second_uv_edges = mat2(b.second_uv - a.second_uv, c.second_uv - a.second_uv);
        pixel.second_uv_steps = second_uv_edges * hit.steps;
    @end
    @if VARYINGS == derivatives
        pixel.st = to_st(pixel.uv);
        @if NEEDS_TEXTURE_SPACE && HAS_GRADIENTS && TAKES_EDGES
            pixel.gradients = ${gradients}(var_normal, pixel.edges[1], pixel.edges[0],
                pixel.uv, pixel.uv_edges[1], pixel.uv_edges[0], pixel.facing,
                pixel.gradient_scale, pixel.mapped);
        @elif NEEDS_TEXTURE_SPACE && HAS_GRADIENTS
            pixel.gradients = ${gradients}(var_normal,
                pixel.position_steps[0], pixel.position_steps[1],
                pixel.uv, pixel.duv_dx, pixel.duv_dy, pixel.facing,
                pixel.gradient_scale, pixel.mapped);
        @elif NEEDS_TEXTURE_SPACE
            pixel.gradients = uv_gradients_grad(var_normal,
                pixel.position_steps[0], pixel.position_steps[1],
                pixel.st, to_st(pixel.duv_dx), to_st(pixel.duv_dy), pixel.gradient_scale);
        @end
    @end
    return pixel;
}
