// The visibility pipeline's first pass. Only the alpha test needs more than the position.

@include bindings.glsl
@include vertex.glsl
@include attributes.glsl
@include varyings.glsl
@include emit.glsl

void main() {
    @if ALPHA_MASK
        write_vertex(read_vertex());
    @else
        gl_Position = frame.view_projection
            * vec4((read_vertex().position - frame.eye) * frame.position_scale, 1.0);
    @end
}
