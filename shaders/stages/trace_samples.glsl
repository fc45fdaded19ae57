// Sets a bit for every texel, or compressed block, in the filter footprint of a texture sample.
// The formulas are the Vulkan specification's. src/render/trace.rs fills the table of maps, and
// counts the bits.

// Without this, a shader that writes to a buffer runs for hidden surfaces too.
layout(early_fragment_tests) in;

const int READ_IMPLICIT = 0;
const int READ_LEVEL = 1;
const int READ_GRADIENTS = 2;
const int READ_FETCH = 3;
const int READ_GATHER = 4;
// Added to one of the kinds above.
const int READ_PROJECTED = 8;

const int WRAP_REPEAT = 0;
const int WRAP_CLAMP = 1;

struct TracedMap {
    ivec2 size;
    // 0 if the map is not traced.
    int levels;
    int layers;
    ivec2 wrap;
    // 2 for a compressed map, whose blocks are 4x4 texels.
    int block_shift;
    int anisotropy;
    // Whether the magnification, minification and mipmap filters are linear.
    ivec3 linear;
    uint first_word;
    // The bit at which each mip level starts, counted from first_word.
    uvec4 first_bits[4];
};

layout(set = 3, binding = 0) uniform TracedMaps {
    // No map has binding 0. If that entry has a level, it describes the rendered image, which has
    // one word per pixel in which to count texture samples.
    TracedMap by_binding[35];
} traced_maps;

layout(set = 3, binding = 1) buffer TraceMarks {
    uint words[];
} trace_marks;

int trace_wrap(int index, int count, int wrap) {
    if (wrap == WRAP_CLAMP) {
        return clamp(index, 0, count - 1);
    }
    int period = wrap == WRAP_REPEAT ? count : 2 * count;
    int folded = index < 0 ? period - 1 - (-1 - index) % period : index % period;
    return wrap == WRAP_REPEAT ? folded : min(folded, period - 1 - folded);
}

void trace_sample(int binding, int kind, vec4 coordinate, vec4 detail, ivec4 texel, ivec2 offset) {
    vec2 uv = kind >= READ_PROJECTED ? coordinate.xy / coordinate.z : coordinate.xy;
    kind %= READ_PROJECTED;
    vec4 gradients = kind == READ_IMPLICIT ? vec4(dFdx(uv), dFdy(uv)) : detail;
    if (traced_maps.by_binding[0].levels > 0) {
        int row_start = int(gl_FragCoord.y) * traced_maps.by_binding[0].size.x;
        atomicAdd(trace_marks.words[row_start + int(gl_FragCoord.x)], 1u);
    }
    int last_level = traced_maps.by_binding[binding].levels - 1;
    if (last_level < 0) {
        return;
    }

    // An anisotropic sample is several taps along the footprint's longer axis.
    float lod = kind == READ_LEVEL ? detail.x : kind == READ_FETCH ? float(texel.w) : 0.0;
    int taps = 1;
    vec2 major_axis = vec2(0.0);
    if (kind == READ_IMPLICIT || kind == READ_GRADIENTS) {
        vec2 size = vec2(traced_maps.by_binding[binding].size);
        float x_texels = length(gradients.xy * size);
        float y_texels = length(gradients.zw * size);
        float major_texels = max(max(x_texels, y_texels), 1e-9);
        float minor_texels = max(min(x_texels, y_texels), 1e-9);
        float ratio = clamp(major_texels / minor_texels, 1.0,
                            float(traced_maps.by_binding[binding].anisotropy));
        taps = clamp(int(ceil(ratio)), 1, 16);
        major_axis = x_texels > y_texels ? gradients.xy : gradients.zw;
        lod = log2(major_texels / ratio) + (kind == READ_IMPLICIT ? detail.x : 0.0);
    }
    ivec3 linear = traced_maps.by_binding[binding].linear;
    bool is_bilinear = kind == READ_GATHER
        || (kind != READ_FETCH && (lod > 0.0 ? linear.y : linear.x) != 0);
    lod = clamp(lod, 0.0, float(last_level));
    int finest = clamp(int(linear.z != 0 ? floor(lod) : ceil(lod + 0.5) - 1.0), 0, last_level);
    int levels = linear.z != 0 && lod > float(finest) ? 2 : 1;
    int layer = clamp(kind == READ_FETCH ? texel.z : int(roundEven(coordinate.z)), 0,
                      traced_maps.by_binding[binding].layers - 1);

    int shift = traced_maps.by_binding[binding].block_shift;
    for (int i = 0; i < taps * levels; i++) {
        int level = min(finest + i % levels, last_level);
        ivec2 size = max(traced_maps.by_binding[binding].size >> level, 1);
        vec2 tap_uv = uv + major_axis * (float(i / levels + 1) / float(taps + 1) - 0.5);
        vec2 tap_texels = tap_uv * vec2(size);
        ivec2 low = offset + (kind == READ_FETCH
            ? texel.xy
            : ivec2(floor(is_bilinear ? tap_texels - 0.5 : tap_texels)));
        // The first and the last texel of the tap, which then become block coordinates.
        ivec4 corners = ivec4(low, is_bilinear ? low + 1 : low);
        for (int c = 0; c < 4; c++) {
            int wrapped = trace_wrap(corners[c], size[c % 2],
                                     traced_maps.by_binding[binding].wrap[c % 2]);
            corners[c] = clamp(wrapped, 0, size[c % 2] - 1) >> shift;
        }
        ivec2 blocks = (size + (1 << shift) - 1) >> shift;
        uint first_bit = traced_maps.by_binding[binding].first_bits[level / 4][level % 4];
        for (int row = 1; row < 4; row += 2) {
            uvec2 bits = first_bit
                + uvec2((layer * blocks.y + corners[row]) * blocks.x + corners.xz);
            uvec2 words = traced_maps.by_binding[binding].first_word + bits / 32u;
            uvec2 masks = uvec2(1u) << (bits % 32u);
            atomicOr(trace_marks.words[words.x], words.x == words.y ? masks.x | masks.y : masks.x);
            if (words.x != words.y) {
                atomicOr(trace_marks.words[words.y], masks.y);
            }
        }
    }
}
