// Counts texture reads, for `--show steps`. Nothing here calls note_read: for that view alone,
// src/render/spirv/reads.rs puts a call in front of every read in the compiled module.

@if TRACED
    @include trace_reads.glsl
@end

// It counts from 1 to work around a crash in Mesa 26.1's lavapipe, which takes the constant 1 for the
// first descriptor set's number from wherever it first appears, even from inside a do-while loop.
int texture_reads = 1;

void note_read(const int binding, const int kind, const vec4 coordinate, const vec4 detail,
               const ivec4 texel, const ivec2 offset) {
    texture_reads++;
    @if TRACED
        trace_read(binding, kind, coordinate, detail, texel, offset);
    @end
}

int reads_so_far() {
    // The compiler would drop a function that is never mentioned.
    if (false) {
        note_read(0, 0, vec4(0.0), vec4(0.0), ivec4(0), ivec2(0));
    }
    return texture_reads - 1;
}
