#version 450
#extension GL_GOOGLE_include_directive : require
// TBN from a geometry shader.
// A geometry shader sees a whole triangle, so it can solve for the tangent from two
// edges. The mesh needs no tangents, but this stage is slow on most GPUs, and Apple's have none.
#include "solve_tangent.glsl"

layout(triangles) in;
layout(triangle_strip, max_vertices = 3) out;

layout(location = 0) in vec3 in_position[];
layout(location = 1) in vec3 in_normal[];
layout(location = 2) in vec2 in_uv[];

layout(location = 0) out vec3 position;
layout(location = 1) out vec3 normal;
layout(location = 2) out vec2 uv;
layout(location = 3) out vec4 tangent;

void main() {
    vec4 triangle_tangent = solve_tangent(
        in_position[1] - in_position[0], in_position[2] - in_position[0],
        in_uv[1] - in_uv[0], in_uv[2] - in_uv[0], in_normal[0]);

    for (int corner = 0; corner < 3; corner++) {
        position = in_position[corner];
        normal = in_normal[corner];
        uv = in_uv[corner];
        tangent = triangle_tangent;
        gl_Position = gl_in[corner].gl_Position;
        EmitVertex();
    }
}
