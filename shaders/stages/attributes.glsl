// The vertex attributes, as src/render/vertex_layout.rs writes them. In a stage that uses vertex
// pulling they are plain variables, which pull.glsl fills.

${attribute 0} vec3 in_position;
${attribute 1} vec2 in_uv;
@switch ATTRIBUTES
@case normal, solved
    ${attribute 2} vec3 in_normal;
@case tangent
    ${attribute 2} vec3 in_normal;
    ${attribute 3} vec4 in_tangent;
@case bitangent
    ${attribute 2} vec3 in_normal;
    ${attribute 3} vec3 in_tangent;
    ${attribute 4} vec3 in_bitangent;
@case quaternion
    ${attribute 2} vec4 in_frame;
@case packed
    ${attribute 2} uint in_frame;
@end
${attribute 5} vec3 in_metric;
${attribute 6} vec2 in_second_uv;

Vertex read_vertex() {
    Vertex v;
    v.position = in_position;
    v.uv = in_uv;
    @if ATTRIBUTES == quaternion || ATTRIBUTES == packed
        ${unpack}(in_frame, v.normal, v.tangent);
    @elif VERTEX_NORMALS
        v.normal = in_normal;
    @end
    @if ATTRIBUTES == tangent
        v.tangent = in_tangent;
    @elif ATTRIBUTES == bitangent
        v.tangent.xyz = in_tangent;
        v.bitangent = in_bitangent;
    @end
    @if VERTEX_METRIC
        v.metric = in_metric;
    @end
    @if SECOND_UV
        v.second_uv = in_second_uv;
    @end
    @if DISPLACE == vertex
        v.position = displaced(v);
    @end
    return v;
}
