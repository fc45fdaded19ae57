// The vertex shader of a pipeline that has no geometry or tessellation stage.

@include bindings.glsl
@include vertex.glsl
@include attributes.glsl
@include varyings.glsl
@include emit.glsl

void main() {
    write_vertex(read_vertex());
}
