#version 450
#extension GL_GOOGLE_include_directive : require
// TBN from derivatives.
// dFdx and dFdy give the change of a value to the next pixel. Those of the position and
// the UV are two steps across the triangle, which serve as well as its edges. The mesh needs no
// tangents and there is no extra stage, but every pixel solves for its own.
#include "shade.glsl"
#include "solve_tangent.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;

layout(location = 0) out vec4 color;

void main() {
    vec4 tangent = solve_tangent(dFdx(position), dFdy(position), dFdx(uv), dFdy(uv), normal);
    color = shade(position, uv, tbn_basis(normal, tangent));
}
