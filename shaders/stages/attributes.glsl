// The vertex buffer. src/render/vertex_layout.rs writes it.

layout(location = 0) in vec3 in_position;
layout(location = 1) in vec2 in_uv;
#if ATTRIBUTES_QUATERNION
layout(location = 2) in vec4 in_frame;
#elif ATTRIBUTES_PACKED
layout(location = 2) in uint in_frame;
#else
layout(location = 2) in vec3 in_normal;
#endif
#if ATTRIBUTES_TANGENT
layout(location = 3) in vec4 in_tangent;
#elif ATTRIBUTES_BITANGENT
layout(location = 3) in vec3 in_tangent;
layout(location = 4) in vec3 in_bitangent;
#endif
layout(location = 5) in vec3 in_metric;
layout(location = 6) in vec2 in_second_uv;

Vertex read_vertex() {
    Vertex v;
    v.position = in_position;
    v.uv = in_uv;
#if ATTRIBUTES_QUATERNION || ATTRIBUTES_PACKED
    FRAME_UNPACK(in_frame, v.normal, v.tangent);
#else
    if (VERTEX_NORMALS) {
        v.normal = in_normal;
    }
#endif
#if ATTRIBUTES_TANGENT
    v.tangent = in_tangent;
#elif ATTRIBUTES_BITANGENT
    v.tangent.xyz = in_tangent;
    v.bitangent = in_bitangent;
#endif
    if (VERTEX_METRIC) {
        v.metric = in_metric;
    }
    if (SECOND_UV) {
        v.second_uv = in_second_uv;
    }
    if (DISPLACE == DISPLACE_VERTEX) {
        v.position = displaced(v);
    }
    return v;
}
