// The control workload. Result files are compared through its time, so any change to it, here or
// in control.frag, needs a new CONTROL_VERSION in src/render/floor_and_control.rs.

layout(location = 0) in vec3 in_position;

void main() {
    gl_Position = vec4(in_position, 1.0);
}
