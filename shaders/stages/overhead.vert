// Measures the fixed overhead: the cost of drawing with positions only and a constant colour.

@include bindings.glsl

layout(location = 0) in vec3 in_position;

void main() {
    gl_Position = frame.view_projection
        * vec4((in_position - frame.eye) * frame.position_scale, 1.0);
}
