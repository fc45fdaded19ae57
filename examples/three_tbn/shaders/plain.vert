#version 450
#extension GL_GOOGLE_include_directive : require
// For a mesh with no tangents: a later stage works them out.
#include "camera.glsl"

layout(location = 0) in vec3 in_position;
layout(location = 1) in vec3 in_normal;
layout(location = 2) in vec2 in_uv;

layout(location = 0) out vec3 position;
layout(location = 1) out vec3 normal;
layout(location = 2) out vec2 uv;

void main() {
    // Relative to the eye, positions are small, so their derivatives keep their precision.
    position = in_position - eye;
    normal = in_normal;
    uv = in_uv;
    gl_Position = view_projection * vec4(position, 1.0);
}
