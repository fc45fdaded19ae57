// Ring stepping: ray marching that skips empty space, and intersects the last texel exactly. One
// gather returns the four heights around the ray, the highest point within three distances (rings)
// ahead, and how much the slopes just ahead vary. The shader intersects the cell's bilinear patch,
// or skips as far as those bounds allow. The ray never goes below the surface.
//
// Source: relievo.
// Inputs:
//   view_texture: the unit vector to the eye in texture space, with xy along u and v, and z along
//     the normal. Get it from texture_space.glsl or uv_gradients.glsl.
//   height_scale: the whole height range, as a fraction of the texture's width.
//   height_mid: the height that lies on the mesh.
//   lod: the mip level, computed before the loop, where derivatives are still valid. It is log2 of
//     the pixel footprint's longer axis in texels, and at least 0.
// [glsl] For lod, pass max(textureQueryLod(map, uv).y, 0.0).
// [hlsl] For lod, pass map.CalculateLevelOfDetail(map_sampler, uv).
//   ring_map: from `relievo bake --map ring`, with a nearest sampler. Its floats are packed bits. A
//     gather samples only the finest mip, so all levels are in one atlas, and the function does its
//     own wrapping.
//   map_size: the height map's size in texels.
//   map_wrap: for each axis, 0 to repeat, 1 to clamp or 2 to mirror.
// Conventions: heights run from 0 (black, lowest) to 1 (white, highest).
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// @parallax ring
// @summary Skip empty space by baked height bounds, and intersect exactly: relievo's own
// @order 12
// @call parallax_ring(ring_map, map_size, map_wrap, uv, view_texture, height_scale, height_mid, lod)
// @hit parallax_ring_hit
#ifndef RELIEVO_PARALLAX_RING
#define RELIEVO_PARALLAX_RING

// How many cells beyond the current one are covered by the slope bound (x) and each ring (yzw).
const vec4 RING_RADII = vec4(2.0, 5.0, 14.0, 44.0);
// The patch is extrapolated beyond its cell if the slope bound limits the hit's error to this many
// texels.
const float RING_TOLERANCE = 0.45;

// xy is the UV of the hit, and z its height.
vec3 parallax_ring_hit(sampler2DArray ring_map, vec2 map_size, vec2 map_wrap, vec2 uv,
                       vec3 view_texture, float height_scale, float height_mid, float lod) {
    // The ray enters the height range at `top` (depth 0), and moves by `span` in UV on its way to
    // depth 1. The limit on the cosine bounds its length at grazing angles.
    vec2 span = view_texture.xy * (-height_scale / max(view_texture.z, 0.02));
    vec2 top = uv - span * (1.0 - height_mid);

    // lod suits the pixel footprint's longer axis, and would flatten the height field at oblique
    // angles, so sample a finer mip.
    ivec2 full_size = ivec2(map_size);
    int level = min(int(max(lod - 1.0, 0.0)), findMSB(full_size.x | full_size.y));
    vec2 size = vec2(max(full_size >> level, 1));
    // Find the level in the atlas. Coarser levels are stacked to the right of the finest, and each
    // has a border of one texel.
    ivec2 tiles = 1 + ivec2(greaterThan(map_wrap, vec2(1.5)));
    int above = max(level - 1, 0);
    ivec2 stacked = (full_size - ivec2(0, full_size.y >> above)) * tiles + ivec2(2, 4 * above);
    vec2 origin = vec2(level == 0 ? ivec2(1) : stacked + 1);
    bvec2 clamps = equal(map_wrap, vec2(1.0));
    vec2 period = size * vec2(tiles), texel_size = 1.0 / vec2(textureSize(ring_map, 0).xy);

    // Set up the ray in texels, relative to the first cell to keep precision.
    vec2 start = top * size - 0.5;
    vec2 first_cell = floor(start);
    start -= first_cell;
    vec2 speed = span * size;
    vec2 forward = step(0.0, speed);
    vec2 heading = forward * 2.0 - 1.0;
    vec2 depth_per_texel = 1.0 / max(abs(speed), 1e-6);
    float most_slope_doubt = 2.0 * dot(speed, heading), tolerance = RING_TOLERANCE / max(length(speed), 1e-6);

    float depth = 0.0;
    for (int i = 0; i < 1024; i++) {
        // The small offsets put a ray that is exactly on a border into the cell ahead.
        vec2 cell = floor(start + speed * (depth + 2e-6) + heading * 1e-5);
        vec2 entry = start + speed * depth - cell;
        cell += first_cell;
        cell = origin + mix(cell - period * floor((cell + 0.5) / period), clamp(cell, vec2(-1.0), size - 1.0), clamps);
        uvec4 words = floatBitsToUint(textureGather(ring_map, vec3((cell + 1.0) * texel_size, 1.0 - forward.y), 0));

        // The low 16 bits are the four heights. The ray's height above their bilinear patch is
        // c - b t - a t^2, where t is the depth from here. Stop if it has a root in this cell.
        vec4 corners = vec4(words & uvec4(0xffffu)) * (1.0 / 65535.0);
        vec2 rise = corners.zx - corners.w;
        float twist = corners.y - corners.z - rise.y;
        float c = max(1.0 - depth - (corners.w + dot(rise, entry) + twist * entry.x * entry.y), 0.0);
        float b = 1.0 + dot(rise + twist * entry.yx, speed);
        float a = twist * speed.x * speed.y;
        vec2 exits = abs(forward - entry) * depth_per_texel;
        float leave = min(exits.x, exits.y);
        float discriminant = b * b + 4.0 * a * c;
        float divisor = b + sqrt(max(discriminant, 0.0));
        if (c == 0.0 || (discriminant >= 0.0 && 2.0 * c <= leave * divisor)) {
            depth += 2.0 * c / max(divisor, 1e-9);
            break;
        }

        // The high 16 bits are the bounds. Even columns serve rays towards +u. Even rows hold the
        // slope bound and the first ring, and odd rows the other two rings.
        bvec2 is_even = equal(ivec2(cell) & ivec2(1), ivec2(0));
        uvec2 column = is_even.x == (speed.x >= 0.0) ? words.wx : words.zy;
        column = is_even.y ? column : column.yx;
        vec4 baked = unpackUnorm4x8((column.x >> 16u) | (column.y & 0xffff0000u));
        vec4 reach = min(exits.x + RING_RADII * depth_per_texel.x, exits.y + RING_RADII * depth_per_texel.y);

        // Beyond the cell, the gap closes at rate, with an error of at most doubt. If that fixes
        // the hit closely enough, extrapolate to it. Otherwise it still gives a safe step.
        float gap = c - (b + a * leave) * leave, rate = b + 2.0 * a * leave;
        float doubt = baked.x * baked.x * most_slope_doubt;
        float ahead = gap / max(rate, 1e-9);
        if (rate > doubt && leave + ahead < reach.x && ahead * doubt < tolerance * rate) {
            depth += leave + ahead;
            break;
        }
        float safe = min(leave + max(gap, 1e-6) / max(rate + doubt, 1e-9), reach.x);

        // Skip ahead to the first ring whose highest point the ray does not clear.
        vec3 fall = 1.0 - depth - baked.yzw * (255.0 / 254.0);
        vec3 stops = mix(reach.www, max(fall, vec3(0.0, reach.yz)), lessThan(fall, reach.yzw));
        depth += max(safe, min(stops.x, min(stops.y, stops.z)));
    }
    return vec3(top + span * depth, 1.0 - depth);
}

vec2 parallax_ring(sampler2DArray ring_map, vec2 map_size, vec2 map_wrap, vec2 uv,
                   vec3 view_texture, float height_scale, float height_mid, float lod) {
    return parallax_ring_hit(ring_map, map_size, map_wrap, uv, view_texture, height_scale, height_mid, lod).xy;
}

#endif
