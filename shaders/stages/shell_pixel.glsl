// Shell mapping: traces the view ray through a prism, and fills the varyings as if a triangle had
// been rasterised at the hit.

@include vertex.glsl
@include pull.glsl
@include prism.glsl
@include emit.glsl

layout(location = 0) flat in int var_triangle;

// Barycentric weights that step along two perpendicular directions of the triangle between the
// lanes of a 2x2 quad. A derivative tangent frame differentiates these instead of the hits, since
// the hits of neighbouring pixels may be far apart.
vec3 lane_weights(mat3 positions) {
    vec3 first_edge = positions[1] - positions[0];
    vec3 second_edge = positions[2] - positions[0];
    float shear = dot(first_edge, second_edge) / (dot(first_edge, first_edge) + 1e-30);
    float stretch = length(first_edge) / (length(second_edge - first_edge * shear) + 1e-30);
    vec2 lane = vec2(ivec2(gl_FragCoord.xy) & 1);
    return 1.0 / 3.0 + lane.x * vec3(-1.0, 1.0, 0.0)
        + lane.y * stretch * vec3(1.0 - shear, shear, -1.0);
}

Pixel read_pixel() {
    vec3 ray = normalize((frame.pixel_to_ray * vec4(gl_FragCoord.xy, 0.0, 1.0)).xyz);
    vec3 dray_dx = dFdx(ray);
    vec3 dray_dy = dFdy(ray);
    Vertex a = pull_vertex(var_triangle, 0);
    Vertex b = pull_vertex(var_triangle, 1);
    Vertex c = pull_vertex(var_triangle, 2);
    ShellPrism prism = prism_of(a, b, c);
    ShellHit hit = shell_trace(height_map, prism, ray, frame.focal_pixels, LAYERS, DOUBLE_SIDED);
    if (hit.facing == 0.0) {
        // A miss. The lane becomes a helper invocation, so that its quad still has derivatives.
        demote;
    }
    @if DEPTH != rasterized
        vec4 clip = frame.view_projection * vec4(ray * hit.eye_distance, 1.0);
        gl_FragDepth = min(clip.z / clip.w, gl_FragCoord.z);
    @end

    Vertex v = interpolate(a, b, c, hit.weights);
    v.position = frame.eye + ray * (hit.eye_distance / frame.position_scale);
    @if ATTRIBUTES == solved
        v.normal = normalize(v.normal);
        v = solved(v, a, b, c);
    @end
    write_vertex(v);

    Pixel pixel;
    mat2x3 footprint = shell_footprint(prism, hit, ray, dray_dx, dray_dy);
    pixel.uv = var_uv;
    pixel.duv_dx = prism.uvs * footprint[0];
    pixel.duv_dy = prism.uvs * footprint[1];
    pixel.facing = hit.facing;
    @if DECAL
        pixel.position_steps = prism.positions * footprint;
    @end
    @if SECOND_UV
        pixel.second_uv_steps = mat3x2(a.second_uv, b.second_uv, c.second_uv) * footprint;
    @end
    @if VARYINGS == derivatives
        vec3 weights = lane_weights(prism.positions);
        pixel.position = prism.positions * weights;
        vec2 uv = prism.uvs * weights;
        pixel.st = to_st(uv);
        @if NEEDS_TEXTURE_SPACE && HAS_GRADIENTS
            pixel.gradients = ${gradients}(var_normal, dFdx(pixel.position), dFdy(pixel.position),
                uv, dFdx(uv), dFdy(uv), pixel.facing, pixel.gradient_scale, pixel.mapped);
        @elif NEEDS_TEXTURE_SPACE
            pixel.gradients = uv_gradients(var_normal, pixel.position, pixel.st,
                                           pixel.gradient_scale);
        @end
    @elif VARYINGS != lights
        pixel.position = var_position;
    @end
    return pixel;
}
