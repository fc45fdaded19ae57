// Counts every texture read that follows, for `--show steps`, with no help from the library or a
// user's shader. In any other view the counter is dead code.

int texture_reads = 0;

vec4 counted(vec4 texel) {
    texture_reads++;
    return texel;
}

vec4 counted_texture(sampler2D map, vec2 uv) { return counted(texture(map, uv)); }
vec4 counted_texture(sampler2D map, vec2 uv, float bias) { return counted(texture(map, uv, bias)); }
vec4 counted_texture(sampler2DArray map, vec3 uv) { return counted(texture(map, uv)); }

#define texture counted_texture
#define textureLod(map, uv, lod) counted(textureLod(map, uv, lod))
#define textureGrad(map, uv, dx, dy) counted(textureGrad(map, uv, dx, dy))
#define textureLodOffset(map, uv, lod, offset) counted(textureLodOffset(map, uv, lod, offset))
#define texelFetch(map, texel, lod) counted(texelFetch(map, texel, lod))

// The channel of a gather must be a constant. A height map has only the first.
vec4 counted_gather(sampler2D map, vec2 uv) { return counted(textureGather(map, uv)); }
vec4 counted_gather(sampler2D map, vec2 uv, int channel) { return counted_gather(map, uv); }

#define textureGather counted_gather
