// Projects the lines that --vectors draws.

@include bindings.glsl

layout(location = 0) in vec3 in_position;
layout(location = 1) in vec4 in_color;
layout(location = 0) flat out vec4 var_color;

void main() {
    gl_Position = frame.view_projection
        * vec4((in_position - frame.eye) * frame.position_scale, 1.0);
    var_color = in_color;
}
