#version 450
#extension GL_GOOGLE_include_directive : require
// The vertex shader in front of surface.geom: it unpacks, and leaves the projection to that stage.

#include "wiring.glsl"
#include "bindings.glsl"
#include "vertex.glsl"
#include "attributes.glsl"

layout(location = 0) out vec3 fed_position;
layout(location = 1) out vec2 fed_uv;
layout(location = 2) out vec3 fed_normal;
#if !ATTRIBUTES_NORMAL && !ATTRIBUTES_SOLVED
layout(location = 3) out vec4 fed_tangent;
#endif
#if ATTRIBUTES_BITANGENT
layout(location = 4) out vec3 fed_bitangent;
#endif
layout(location = 5) out vec3 fed_metric;
layout(location = 6) out vec2 fed_second_uv;

void main() {
    Vertex v = read_vertex();
    fed_position = v.position;
    fed_uv = v.uv;
    if (VERTEX_NORMALS) {
        fed_normal = v.normal;
    }
#if !ATTRIBUTES_NORMAL && !ATTRIBUTES_SOLVED
    fed_tangent = v.tangent;
#endif
#if ATTRIBUTES_BITANGENT
    fed_bitangent = v.bitangent;
#endif
    if (VERTEX_METRIC) {
        fed_metric = v.metric;
    }
    if (SECOND_UV) {
        fed_second_uv = v.second_uv;
    }
}
