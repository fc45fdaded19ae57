// GLSL's built-in functions, a few for each value of CASE. Each result moves the UV, so the
// simulator's image matches Vulkan's only if it executes them correctly.
#extension GL_EXT_shader_explicit_arithmetic_types_float16 : enable

uint hash(uint x) {
    x = (x ^ x >> 16) * 0x7feb352du;
    return x ^ x >> 15;
}

float value(sampler2D map, vec2 uv) {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    uint bits = hash(uint(pixel.x * 7 + pixel.y));
#if CASE == 0
    return sin(uv.x) + cos(uv.y) + atan(uv.y, uv.x) + asin(fract(uv.x)) + pow(abs(uv.x), 1.5) + tanh(uv.y);
#elif CASE == 1
    int exponent;
    float mantissa = frexp(uv.x, exponent);
    return round(uv.x * 9.0) + trunc(uv.y * 9.0) + ceil(uv.x) + sign(uv.x - 1.5) + ldexp(mantissa, exponent - 1);
#elif CASE == 2
    return 0.1 * float(pixel.x / (pixel.y + 1) + pixel.x % 7 + findMSB(pixel.x) + findLSB(pixel.y)
        + bitCount(bits) + bitfieldExtract(pixel.x, 2, 3) + clamp(pixel.x - 50, -3, 4) + abs(pixel.y - 9));
#elif CASE == 3
    uint carry, high, low;
    uint sum = uaddCarry(bits, bits, carry);
    umulExtended(bits, bits, high, low);
    return float((sum & 3u) + carry + (high & 3u) + (bitfieldReverse(bits) >> 30) + (bitfieldInsert(bits, 3u, 1, pixel.y & 3) & 7u));
#elif CASE == 4
    return dot(unpackUnorm4x8(bits) + unpackSnorm4x8(bits), vec4(1.0)) + unpackSnorm2x16(packSnorm2x16(fract(uv))).y;
#elif CASE == 5
    return 30.0 * (fwidth(uv.x) + dFdxFine(uv.y * uv.y) + dFdyFine(uv.x * uv.x))
        + 0.01 * gl_FragCoord.x + gl_FragCoord.z + 100.0 * gl_FragCoord.w + (gl_FrontFacing ? 1.0 : 0.0)
        + float(gl_SampleMaskIn[0]);
#elif CASE == 6
    f16vec4 x = f16vec4(unpackUnorm4x8(bits));
    f16vec4 y = max(x * x + x, sqrt(x)) + exp2(x) + mix(x, x.yxwz, lessThan(x, x.wzyx)) + sign(x - 0.3hf);
    return 0.1 * float(dot(y, x));
#elif CASE == 7
    return textureGatherOffset(map, uv, ivec2(1, -1)).y + textureOffset(map, uv, ivec2(7, -8)).x
        + texture(map, uv, 2.0).x + textureProj(map, vec3(uv, 2.0)).x
        + textureGradOffset(map, uv, vec2(0.02, 0.0), vec2(0.0, 0.01), ivec2(1, 1)).x;
#elif CASE == 8
    return texelFetch(map, pixel & 31, 3).x + 0.01 * float(textureSize(map, 2).x)
        + float(textureQueryLevels(map)) + 0.2 * textureQueryLod(map, uv).y;
#elif CASE == 9
    // A table in constant data, and an array that is large enough for scratch memory.
    const vec4 TABLE[12] = vec4[](vec4(1), vec4(2, 3, 4, 5), vec4(3), vec4(5), vec4(7), vec4(1), vec4(2),
        vec4(3, 1, 0, 9), vec4(4), vec4(5), vec4(0.5), vec4(0.1));
    float array[600];
    for (int i = 0; i < 600; i++) {
        array[i] = float(i & 7) * uv.x;
    }
    array[pixel.y & 511] = 3.0;
    return TABLE[pixel.x % 12].y + TABLE[pixel.y % 12].w + array[pixel.x & 511];
#else
    if (fract(uv.x * 4.0) > 0.7) {
        discard;
    }
    switch (pixel.x & 3) {
    case 0:
        return 1.0;
    case 1:
        return textureLod(map, uv, 1.5).x;
    default:
        return -uv.y;
    }
#endif
}

vec2 custom_parallax(sampler2D map, vec2 uv, vec3 view, float scale, float mid, float lod) {
    return uv + 0.02 * value(map, uv);
}
