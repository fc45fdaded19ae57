// The vertex shader in front of a geometry or tessellation stage: it unpacks, and leaves the projection to that.

@include bindings.glsl
@include vertex.glsl
@include attributes.glsl
@include feed.glsl

void main() {
    feed(read_vertex());
}
