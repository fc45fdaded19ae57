// Passes an unprojected vertex to the next stage, which reads it with fed.glsl.

layout(location = 0) out vec3 fed_position;
layout(location = 1) out vec2 fed_uv;
layout(location = 2) out vec3 fed_normal;
layout(location = 3) out vec4 fed_tangent;
layout(location = 4) out vec3 fed_bitangent;
layout(location = 5) out vec3 fed_metric;
layout(location = 6) out vec2 fed_second_uv;

void feed(Vertex v) {
    fed_position = v.position;
    fed_uv = v.uv;
    @if VERTEX_NORMALS
        fed_normal = v.normal;
    @end
    @if ATTRIBUTES != normal && ATTRIBUTES != solved
        fed_tangent = v.tangent;
    @end
    @if ATTRIBUTES == bitangent
        fed_bitangent = v.bitangent;
    @end
    @if VERTEX_METRIC
        fed_metric = v.metric;
    @end
    @if SECOND_UV
        fed_second_uv = v.second_uv;
    @end
}
