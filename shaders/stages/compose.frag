// Combines the window's two images: side by side, or as a heat map of the angle between their
// normals.

@include colors.glsl

layout(constant_id = 0) const bool HEAT_MAP = false;
// For a swapchain whose format is not sRGB.
layout(constant_id = 1) const bool ENCODE_SRGB = false;

layout(set = 0, binding = 0) uniform Compose {
    float divider_pixels;
    float white_degrees;
} compose;
layout(set = 0, binding = 1) uniform sampler2D picture_a;
layout(set = 0, binding = 2) uniform sampler2D picture_b;

layout(location = 0) out vec4 out_color;

void main() {
    vec4 a = texelFetch(picture_a, ivec2(gl_FragCoord.xy), 0);
    vec4 b = texelFetch(picture_b, ivec2(gl_FragCoord.xy), 0);
    vec3 color = gl_FragCoord.x < compose.divider_pixels ? a.rgb : b.rgb;
    if (HEAT_MAP) {
        float angle = degrees(atan(length(cross(a.xyz, b.xyz)), dot(a.xyz, b.xyz)));
        color = a.a * b.a > 0.0 ? heat(angle / compose.white_degrees) : vec3(0.01, 0.015, 0.04);
    }
    if (ENCODE_SRGB) {
        vec3 linear_segment = color * 12.92;
        vec3 power_segment = 1.055 * pow(color, vec3(1.0 / 2.4)) - 0.055;
        color = mix(linear_segment, power_segment, step(0.0031308, color));
    }
    out_color = vec4(color, 1.0);
}
