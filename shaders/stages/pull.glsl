// Vertex pulling: reads the mesh's vertices and indices from storage buffers, for a stage that
// needs a whole triangle.

@include attributes.glsl

layout(set = 2, binding = 0) readonly buffer MeshVertices {
    uint words[];
} mesh_vertices;

layout(set = 2, binding = 1) readonly buffer MeshIndices {
    uint indices[];
} mesh_indices;

vec2 pull_vec2(uint word) {
    return uintBitsToFloat(uvec2(mesh_vertices.words[word], mesh_vertices.words[word + 1u]));
}

vec3 pull_vec3(uint word) {
    return vec3(pull_vec2(word), uintBitsToFloat(mesh_vertices.words[word + 2u]));
}

// Fetches one of a triangle's three vertices. Offsets are in 32-bit words.
Vertex pull_vertex(int triangle, int corner) {
    uint word = mesh_indices.indices[3 * triangle + corner] * uint(VERTEX_WORDS);
    in_position = pull_vec3(word);
    in_uv = pull_vec2(word + 3u);
    @switch ATTRIBUTES
    @case normal, solved
        in_normal = pull_vec3(word + 5u);
        word += 8u;
    @case tangent
        in_normal = pull_vec3(word + 5u);
        in_tangent = vec4(pull_vec2(word + 8u), pull_vec2(word + 10u));
        word += 12u;
    @case bitangent
        in_normal = pull_vec3(word + 5u);
        in_tangent = pull_vec3(word + 8u);
        in_bitangent = pull_vec3(word + 11u);
        word += 14u;
    @case quaternion
        in_frame = vec4(unpackSnorm2x16(mesh_vertices.words[word + 5u]),
                        unpackSnorm2x16(mesh_vertices.words[word + 6u]));
        word += 7u;
    @case packed
        in_frame = mesh_vertices.words[word + 5u];
        word += 6u;
    @end
    @if VERTEX_METRIC
        in_metric = pull_vec3(word);
        word += 3u;
    @end
    @if SECOND_UV
        in_second_uv = pull_vec2(word);
    @end
    return read_vertex();
}
