// Counts texture samples, for `--show steps`. No GLSL code calls record_sample. For that view only,
// src/render/spirv/samples.rs inserts a call before every texture instruction of the SPIR-V.

@if TRACED
    @include trace_samples.glsl
@end

// The count starts at 1 to work around a crash in Mesa 26.1's lavapipe. That driver reuses the
// shader's first constant 1 as a descriptor set's number, even if it is inside a do-while loop.
int sample_count = 1;

void record_sample(const int binding, const int kind, const vec4 coordinate, const vec4 detail,
               const ivec4 texel, const ivec2 offset) {
    sample_count++;
    @if TRACED
        trace_sample(binding, kind, coordinate, detail, texel, offset);
    @end
}

int samples_so_far() {
    // Without a call, the compiler would remove record_sample.
    if (false) {
        record_sample(0, 0, vec4(0.0), vec4(0.0), ivec4(0), ivec2(0));
    }
    return sample_count - 1;
}
