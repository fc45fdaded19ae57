// Projects a vertex and writes its varyings, in the last stage before the rasteriser.

#define VARYING out
#include "varyings.glsl"

void write_vertex(Vertex v) {
    vec3 position = (v.position - frame.eye) * frame.position_scale;
    gl_Position = frame.view_projection * vec4(position, 1.0);
    var_uv = v.uv;
#if VARYINGS_LIGHTS
    var_view_tangent = vertex_light_to_tangent(-position, v.normal, v.tangent);
    for (int i = 0; i < LIGHT_COUNT; i++) {
        var_lights_tangent[i] = vertex_light_to_tangent(to_light(i, position), v.normal, v.tangent);
    }
    if (SHOW != SHOW_LIT) {
        var_normal = v.normal;
        var_tangent = v.tangent.xyz;
        var_handedness = v.tangent.w;
    }
#else
    var_position = position;
    var_normal = v.normal;
#endif
#if VARYINGS_TANGENT
    var_tangent = v.tangent.xyz;
    var_handedness = v.tangent.w;
#elif VARYINGS_BASIS || VARYINGS_FLAT_BASIS
    var_tangent = v.tangent.xyz;
    var_bitangent = v.bitangent;
#endif
#if !VARYINGS_NORMAL && !VARYINGS_DERIVATIVES
    if (PROJECTS) {
        var_metric = v.metric.xy;
    }
#endif
    if (SECOND_UV) {
        var_second_uv = v.second_uv;
    }
}
