// The vertex shader of shell mapping. Each instance is one triangle's prism. Vertices 0 to 2 are
// its base, and 3 to 5 its top.

@include bindings.glsl
@include vertex.glsl
@include pull.glsl
@include prism.glsl

layout(location = 0) flat out int var_triangle;

void main() {
    var_triangle = gl_InstanceIndex;
    Vertex a = pull_vertex(gl_InstanceIndex, 0);
    Vertex b = pull_vertex(gl_InstanceIndex, 1);
    Vertex c = pull_vertex(gl_InstanceIndex, 2);
    ShellPrism prism = prism_of(a, b, c);
    vec3 rise;
    mat3 below = shell_hull(prism, frame.focal_pixels, rise);

    // The near plane would clip away the front faces of a prism that crosses it. Such a prism is
    // turned inside out, so that its back faces are drawn, and it gets the nearest depth.
    bool is_clipped = false;
    for (int i = 0; i < 6; i++) {
        vec4 clip = frame.view_projection * vec4(below[i % 3] + rise * float(i / 3), 1.0);
        is_clipped = is_clipped || clip.z > clip.w;
    }
    bool is_above = (gl_VertexIndex >= 3) != is_clipped;
    gl_Position = frame.view_projection
        * vec4(below[gl_VertexIndex % 3] + (is_above ? rise : vec3(0.0)), 1.0);
    gl_Position.z = is_clipped ? 0.999 * gl_Position.w : gl_Position.z;
}
