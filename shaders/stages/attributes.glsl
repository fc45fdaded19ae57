// The vertex buffer. src/render/vertex_layout.rs writes it.

layout(location = 0) in vec3 in_position;
layout(location = 1) in vec2 in_uv;
@switch ATTRIBUTES
@case normal, solved
    layout(location = 2) in vec3 in_normal;
@case tangent
    layout(location = 2) in vec3 in_normal;
    layout(location = 3) in vec4 in_tangent;
@case bitangent
    layout(location = 2) in vec3 in_normal;
    layout(location = 3) in vec3 in_tangent;
    layout(location = 4) in vec3 in_bitangent;
@case quaternion
    layout(location = 2) in vec4 in_frame;
@case packed
    layout(location = 2) in uint in_frame;
@end
layout(location = 5) in vec3 in_metric;
layout(location = 6) in vec2 in_second_uv;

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
