// The tessellation evaluation shader. It interpolates each new vertex, and displaces it.

@include bindings.glsl
@include vertex.glsl
@include varyings.glsl
@include emit.glsl
@include feed.glsl

// With Vulkan's default origin of the tessellation domain, cw keeps the triangles' winding.
layout(triangles, fractional_odd_spacing, cw) in;

layout(location = 0) in Vertex corners[];

void main() {
    Vertex v = interpolate(corners[0], corners[1], corners[2], gl_TessCoord);
    Vertex with_unit_normal = v;
    with_unit_normal.normal *= inversesqrt(dot(v.normal, v.normal) + 1e-30);
    v.position = displaced(with_unit_normal);
    @if ATTRIBUTES == solved
        v.normal = with_unit_normal.normal;
        feed(v);
    @else
        write_vertex(v);
    @end
}
