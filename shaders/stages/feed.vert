// The vertex shader before a geometry or tessellation stage. It unpacks the attributes, and leaves
// the projection to that stage.

@include bindings.glsl
@include vertex.glsl
@include attributes.glsl
@include feed.glsl

void main() {
    feed(read_vertex());
}
