// The pass that measures fixed overhead. See overhead.vert.

@include ballast.glsl

layout(location = 0) out vec4 out_color;

void main() {
    out_color = vec4(0.5, 0.5, 0.5, 1.0);
    @if BALLAST
        out_color.a = ballast_alpha();
    @end
}
