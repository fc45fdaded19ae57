// The pass that measures fixed overhead. See floor.vert.

layout(location = 0) out vec4 out_color;

void main() {
    out_color = vec4(0.5, 0.5, 0.5, 1.0);
}
