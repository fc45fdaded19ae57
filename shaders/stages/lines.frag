// Colours the lines that --vectors draws.

layout(location = 0) flat in vec4 var_color;
layout(location = 0) out vec4 out_color;

void main() {
    out_color = var_color;
}
