// One vertex, as the vertex and geometry stages pass it about.

struct Vertex {
    vec3 position;
    vec2 uv;
    vec3 normal;
    vec4 tangent;
    vec3 bitangent;
    // xy is the metric of texture_space.glsl, z the surface length of one texture width.
    vec3 metric;
    vec2 second_uv;
};

vec3 displaced(Vertex v) {
    return displace(height_map, v.position, v.normal, v.uv, v.metric.z, material.height_scale, material.height_mid);
}
