// Maximum mipmaps: ray marching through a quadtree of maximum heights. The ray skips any cell whose
// maximum it stays above. It goes to a finer level where it dips below a cell's maximum, and to a
// coarser one where it leaves the parent cell.
//
// Source: Tevs, Ihrke and Seidel, Maximum Mipmaps for Fast, Accurate, and Scalable Dynamic Height
//   Field Rendering, 2008.
// Inputs:
//   view_texture: the unit vector to the eye in texture space, with xy along u and v, and z along
//     the normal. Get it from texture_space.glsl or uv_gradients.glsl.
//   height_scale: the whole height range, as a fraction of the texture's width.
//   height_mid: the height that lies on the mesh.
//   lod: the mip level, computed before the loop, where derivatives are still valid. It is log2 of
//     the pixel footprint's longer axis in texels, and at least 0.
// [glsl] For lod, pass max(textureQueryLod(map, uv).y, 0.0).
// [hlsl] For lod, pass map.CalculateLevelOfDetail(map_sampler, uv).
//   pyramid: from `relievo bake --map pyramid`, sampled with nearest filtering. Its texel (i, j) is
//     the maximum height between the centres of height texels (i, j) and (i + 1, j + 1).
// Conventions: heights run from 0 (black, lowest) to 1 (white, highest).
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// @parallax max-mip
// @summary Maximum mipmaps: skip empty space with a quadtree of maximum heights
// @order 7
// @call parallax_max_mip(pyramid_map, height_map, uv, view_texture, height_scale, height_mid, lod)
// @hit parallax_max_mip_hit
#ifndef RELIEVO_PARALLAX_MAX_MIP
#define RELIEVO_PARALLAX_MAX_MIP

// xy is the UV of the hit, and z its height.
vec3 parallax_max_mip_hit(sampler2D pyramid, sampler2D height_map, vec2 uv, vec3 view_texture,
                          float height_scale, float height_mid, float lod) {
    // The ray enters the height range at `top` (depth 0), and moves by `span` in UV on its way to
    // depth 1. The limit on the cosine bounds its length at grazing angles.
    vec2 span = view_texture.xy * (-height_scale / max(view_texture.z, 0.02));
    vec2 top = uv - span * (1.0 - height_mid);

    vec2 size = vec2(textureSize(pyramid, 0));
    vec2 start = top - 0.5 / size;
    vec2 forward = step(0.0, span);
    vec2 heading = forward * 2.0 - 1.0;
    vec2 depth_per_uv = heading / max(abs(span), 1e-9);
    float last = floor(log2(max(size.x, size.y)));
    float finest = min(floor(lod), last);
    // Start with cells of about the ray's length, since larger ones would skip nothing more.
    vec2 span_texels = abs(span) * size;
    float coarsest = clamp(floor(log2(max(max(span_texels.x, span_texels.y), 1.0))) - 1.0, finest, last);

    float level = coarsest;
    float depth = 0.0;
    for (int i = 0; i < 512; i++) {
        vec2 cells = max(floor(size * exp2(-level)), 1.0);
        // The small offset puts a ray that is exactly on a border into the cell ahead.
        vec2 cell = floor((start + span * depth) * cells + heading * 0.01);
        // leave is the depth at which the ray exits the cell, and reach that of the cell's maximum.
        vec2 exits = ((cell + forward) / cells - start) * depth_per_uv;
        float leave = clamp(min(exits.x, exits.y), depth, 1.0);
        float reach = 1.0 - textureLod(pyramid, (cell + 0.5) / cells, level).x;
        if (reach <= leave) {
            depth = max(depth, reach);
            if (level > finest) {
                level -= 1.0;
                continue;
            }
            // At the finest level, test the height map itself, and interpolate the crossing.
            float gap_out = 1.0 - leave - textureLod(height_map, top + span * leave, finest).x;
            if (gap_out <= 0.0) {
                float gap_in = max(1.0 - depth - textureLod(height_map, top + span * depth, finest).x, 0.0);
                depth = mix(depth, leave, gap_in / max(gap_in - gap_out, 1e-9));
                break;
            }
        }
        // Move to the next cell. An even border is also the parent's, so go to a coarser level.
        depth = leave;
        float border = exits.x < exits.y ? cell.x + forward.x : cell.y + forward.y;
        level = mod(border, 2.0) == 0.0 ? min(level + 1.0, coarsest) : level;
    }
    return vec3(top + span * depth, 1.0 - depth);
}

vec2 parallax_max_mip(sampler2D pyramid, sampler2D height_map, vec2 uv, vec3 view_texture,
                      float height_scale, float height_mid, float lod) {
    return parallax_max_mip_hit(pyramid, height_map, uv, view_texture, height_scale, height_mid, lod).xy;
}

#endif
