#version 450
#extension GL_GOOGLE_include_directive : require
// TBN from vertex attributes.
// A normal map that was baked from a model needs the very tangents that it was baked with.
// shade.glsl makes them orthonormal, which is relievo's `--frame vertex`. To match a baker exactly,
// use the interpolated vectors as they are, and normalise only the result: see
// shaders/lib/frame_mikktspace.glsl.
#include "camera.glsl"

layout(location = 0) in vec3 in_position;
layout(location = 1) in vec3 in_normal;
layout(location = 2) in vec2 in_uv;
layout(location = 3) in vec4 in_tangent; // w is -1 where the UVs are mirrored, and otherwise 1.

layout(location = 0) out vec3 position;
layout(location = 1) out vec3 normal;
layout(location = 2) out vec2 uv;
layout(location = 3) out vec4 tangent;

void main() {
    position = in_position - eye;
    normal = in_normal;
    uv = in_uv;
    // A model matrix would transform the tangent, and its inverse transpose the normal.
    tangent = in_tangent;
    gl_Position = view_projection * vec4(position, 1.0);
}
