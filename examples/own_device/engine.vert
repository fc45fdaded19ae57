#version 450

layout(push_constant) uniform Constants {
    mat4 view_projection;
    vec3 eye;
    float height_scale;
    vec3 to_light;
};

layout(location = 0) in vec3 in_position;
layout(location = 1) in vec3 in_normal;
layout(location = 2) in vec2 in_uv;

layout(location = 0) out vec3 position;
layout(location = 1) out vec3 normal;
layout(location = 2) out vec2 uv;

void main() {
    position = in_position - eye;
    normal = in_normal;
    uv = in_uv;
    gl_Position = view_projection * vec4(position, 1.0);
}
