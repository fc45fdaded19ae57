// The geometry shader. It computes a tangent frame per triangle, displaces vertices, or both.

@include bindings.glsl
@include vertex.glsl
@include varyings.glsl
@include emit.glsl

layout(triangles) in;
layout(triangle_strip, max_vertices = 3) out;

@include fed.glsl

@if ATTRIBUTES == solved
    void main() {
        Vertex a = read_corner(0);
        Vertex b = read_corner(1);
        Vertex c = read_corner(2);
        write_vertex(solved(a, a, b, c));
        EmitVertex();
        write_vertex(solved(b, a, b, c));
        EmitVertex();
        write_vertex(solved(c, a, b, c));
        EmitVertex();
    }
@else
    void main() {
        for (int i = 0; i < 3; i++) {
            write_vertex(read_corner(i));
            EmitVertex();
        }
    }
@end
