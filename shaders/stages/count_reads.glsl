// Counts texture samples, for `--show steps`. No GLSL code calls note_read. For that view only,
// src/render/spirv/reads.rs inserts a call before every texture instruction of the SPIR-V.

@if TRACED
    @include trace_reads.glsl
@end

// The count starts at 1 to work around a crash in Mesa 26.1's lavapipe. That driver reuses the
// shader's first constant 1 as a descriptor set's number, even if it is inside a do-while loop.
int texture_reads = 1;

void note_read(const int binding, const int kind, const vec4 coordinate, const vec4 detail,
               const ivec4 texel, const ivec2 offset) {
    texture_reads++;
    @if TRACED
        trace_read(binding, kind, coordinate, detail, texel, offset);
    @end
}

int reads_so_far() {
    // Without a call, the compiler would remove note_read.
    if (false) {
        note_read(0, 0, vec4(0.0), vec4(0.0), ivec4(0), ivec2(0));
    }
    return texture_reads - 1;
}
