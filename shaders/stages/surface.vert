#version 450
#extension GL_GOOGLE_include_directive : require

#include "wiring.glsl"
#include "bindings.glsl"
#include "vertex.glsl"
#include "attributes.glsl"
#include "emit.glsl"

void main() {
    write_vertex(read_vertex());
}
