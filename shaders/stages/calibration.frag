// The calibration pass: two dependent texture samples and some arithmetic, as in a small material.
// Read calibration.vert before changing it.

layout(set = 1, binding = 1) uniform sampler2D noise_map;

layout(location = 0) out vec4 out_color;

void main() {
    vec2 uv = gl_FragCoord.xy / 300.0;
    vec3 first = texture(noise_map, uv).xyz;
    vec3 second = texture(noise_map, uv + 0.01 * first.xy).xyz;
    vec3 direction = first + 0.1;
    for (int i = 0; i < 4; i++) {
        direction = normalize(cross(direction, second) + direction.yzx);
    }
    out_color = vec4(second * pow(abs(direction.z), 8.0) + 0.1 * first, 1.0);
}
