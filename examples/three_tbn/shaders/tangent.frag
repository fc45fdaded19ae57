#version 450
#extension GL_GOOGLE_include_directive : require
// For sources 1 and 2: the tangent arrives interpolated from the earlier stage.
#include "shade.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;
layout(location = 3) in vec4 tangent;

layout(location = 0) out vec4 color;

void main() {
    color = shade(position, uv, tbn_basis(normal, tangent));
}
