// The inputs of a geometry or tessellation control shader: the vertices that feed.glsl wrote.

layout(location = 0) in vec3 fed_position[];
layout(location = 1) in vec2 fed_uv[];
layout(location = 2) in vec3 fed_normal[];
layout(location = 3) in vec4 fed_tangent[];
layout(location = 4) in vec3 fed_bitangent[];
layout(location = 5) in vec3 fed_metric[];
layout(location = 6) in vec2 fed_second_uv[];

Vertex read_corner(int i) {
    Vertex v;
    v.position = fed_position[i];
    v.uv = fed_uv[i];
    @if VERTEX_NORMALS
        v.normal = fed_normal[i];
    @end
    @if ATTRIBUTES != normal && ATTRIBUTES != solved
        v.tangent = fed_tangent[i];
    @end
    @if ATTRIBUTES == bitangent
        v.bitangent = fed_bitangent[i];
    @end
    @if VERTEX_METRIC
        v.metric = fed_metric[i];
    @end
    @if SECOND_UV
        v.second_uv = fed_second_uv[i];
    @end
    @if DISPLACE == geometry
        v.position = displaced(v);
    @end
    return v;
}
