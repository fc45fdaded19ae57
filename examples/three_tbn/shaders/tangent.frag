#version 450
#extension GL_GOOGLE_include_directive : require
// The tangent arrives interpolated, from the vertex shader or the geometry shader.
#include "shade.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;
layout(location = 3) in vec4 tangent;

layout(location = 0) out vec4 color;

void main() {
    color = shade(position, uv, tbn_basis(normal, tangent));
}
