// The calibration pass. Result files are compared relative to its time, so any change to its code,
// here or in calibration.frag, needs a new CALIBRATION_VERSION in src/render.

layout(location = 0) in vec3 in_position;

void main() {
    gl_Position = vec4(in_position, 1.0);
}
