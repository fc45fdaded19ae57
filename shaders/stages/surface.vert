@include bindings.glsl
@include vertex.glsl
@include attributes.glsl
@include varyings.glsl
@include emit.glsl

void main() {
    write_vertex(read_vertex());
}
