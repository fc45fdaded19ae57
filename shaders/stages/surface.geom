@include bindings.glsl
@include vertex.glsl
@include emit.glsl

layout(triangles) in;
layout(triangle_strip, max_vertices = 3) out;

layout(location = 0) in vec3 fed_position[3];
layout(location = 1) in vec2 fed_uv[3];
layout(location = 2) in vec3 fed_normal[3];
layout(location = 3) in vec4 fed_tangent[3];
layout(location = 4) in vec3 fed_bitangent[3];
layout(location = 5) in vec3 fed_metric[3];
layout(location = 6) in vec2 fed_second_uv[3];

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

@if ATTRIBUTES == solved
    void emit(Vertex v, mat2x3 axes, vec3 face_normal) {
        @if VARYINGS == flat-basis
            mat3 basis = ${solve}(axes, face_normal);
            v.tangent.xyz = basis[0];
            v.bitangent = basis[1];
            v.normal = basis[2];
        @else
            v.tangent = ${solve}(axes, face_normal, v.normal);
        @end
        @if PROJECTS
            v.metric.xy = texture_metric(axes);
        @end
        write_vertex(v);
        EmitVertex();
    }

    void main() {
        Vertex a = read_corner(0), b = read_corner(1), c = read_corner(2);
        mat2x3 axes = triangle_axes(vec3[3](a.position, b.position, c.position), vec2[3](a.uv, b.uv, c.uv));
        vec3 face_normal = cross(b.position - a.position, c.position - a.position);
        emit(a, axes, face_normal);
        emit(b, axes, face_normal);
        emit(c, axes, face_normal);
    }
@else
    void main() {
        for (int i = 0; i < 3; i++) {
            write_vertex(read_corner(i));
            EmitVertex();
        }
    }
@end
