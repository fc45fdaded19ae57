// A shell's vertex shader. Each instance is one triangle's prism: corners 0 to 2 below, 3 to 5 above.

@include bindings.glsl
@include vertex.glsl
@include pull.glsl
@include prism.glsl

layout(location = 0) flat out int var_triangle;

void main() {
    var_triangle = gl_InstanceIndex;
    ShellPrism prism = prism_of(pull_vertex(gl_InstanceIndex, 0), pull_vertex(gl_InstanceIndex, 1), pull_vertex(gl_InstanceIndex, 2));
    vec3 rise;
    mat3 below = shell_hull(prism, frame.focal_pixels, rise);

    // The near plane would cut a prism's front away. Such a prism is turned inside out, so that its
    // back is drawn, and gets the nearest depth.
    bool is_cut = false;
    for (int i = 0; i < 6; i++) {
        vec4 clip = frame.view_projection * vec4(below[i % 3] + rise * float(i / 3), 1.0);
        is_cut = is_cut || clip.z > clip.w;
    }
    bool is_above = (gl_VertexIndex >= 3) != is_cut;
    gl_Position = frame.view_projection * vec4(below[gl_VertexIndex % 3] + (is_above ? rise : vec3(0.0)), 1.0);
    gl_Position.z = is_cut ? 0.999 * gl_Position.w : gl_Position.z;
}
