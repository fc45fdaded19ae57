// Projects a vertex and writes its varyings, in the last stage before the rasteriser.

void write_vertex(Vertex v) {
    // Positions are relative to the eye, which keeps precision far from the origin.
    vec3 position = (v.position - frame.eye) * frame.position_scale;
    @if !PULLS
        gl_Position = frame.view_projection * vec4(position, 1.0);
    @end
    var_uv = v.uv;
    @if VARYINGS == lights
        var_view_tangent = ${to_tangent}(-position, v.normal, v.tangent);
        for (int i = 0; i < LIGHT_COUNT; i++) {
            var_lights_tangent[i] = ${to_tangent}(to_light(i, position), v.normal, v.tangent);
        }
        @if SHOW != lit
            var_normal = v.normal;
            var_tangent = v.tangent.xyz;
            var_handedness = v.tangent.w;
        @end
    @else
        var_position = position;
        var_normal = v.normal;
    @end
    @if VARYINGS == tangent
        var_tangent = v.tangent.xyz;
        var_handedness = v.tangent.w;
    @elif VARYINGS == basis || VARYINGS == flat-basis
        var_tangent = v.tangent.xyz;
        var_bitangent = v.bitangent;
    @end
    @if NEEDS_TEXTURE_SPACE && VARYINGS != normal && VARYINGS != derivatives
        var_metric = v.metric.xy;
        @if WRITE_DEPTH
            var_width = v.metric.z * frame.position_scale;
        @end
    @end
    @if SECOND_UV
        var_second_uv = v.second_uv;
    @end
}
