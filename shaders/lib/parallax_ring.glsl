// Ring stepping. One gather gives the four corners of the cell under the ray, the highest point of
// each of three rings of cells ahead, and how much the slopes just ahead differ. The ray meets the
// cell's own patch exactly, or else leaps as far as those allow. It never goes under the surface.
// Source: relievo.
// Inputs: view_texture is the unit vector to the eye in texture space (texture_space.glsl or
// uv_gradients.glsl): xy along u and v, z along the normal. height_scale is the whole height range
// as a fraction of the width of the texture, and height_mid the height that lies on the mesh.
// lod is the mip level, chosen before the loop: log2 of the texels in a pixel's longer step, or 0.
// [glsl] For lod, pass max(textureQueryLod(map, uv).y, 0.0).
// [hlsl] For lod, pass map.CalculateLevelOfDetail(map_sampler, uv).
// ring_map is from `relievo bake --map ring`, with a nearest sampler; its floats are packed bits.
// A gather reads only the finest mip, so all levels lie in one image, and the function wraps by itself:
// map_size is the height map's size in texels, and map_wrap is 0 to repeat, 1 to clamp or 2 to mirror.
// Conventions: height is 0 to 1, white high.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// @parallax ring
// @summary Leap over baked rings of heights, and solve the last texel exactly: relievo's own
// @order 12
// @call parallax_ring(ring_map, map_size, map_wrap, uv, view_texture, height_scale, height_mid, lod)
// @hit parallax_ring_hit
#ifndef RELIEVO_PARALLAX_RING
#define RELIEVO_PARALLAX_RING

// How many cells past its own the baked slopes, and then each ring, reach.
const vec4 RING_RADII = vec4(2.0, 5.0, 14.0, 44.0);
// The patch is carried on past its cell if the slopes allow the hit to move by at most this many texels.
const float RING_TOLERANCE = 0.45;

// xy is the coordinate of the hit, and z its height.
vec3 parallax_ring_hit(sampler2DArray ring_map, vec2 map_size, vec2 map_wrap, vec2 uv,
                       vec3 view_texture, float height_scale, float height_mid, float lod) {
    // The ray falls from the top of the range, depth 0, to its bottom, depth 1. The floor on the
    // cosine bounds its length at grazing angles.
    vec2 span = view_texture.xy * (-height_scale / max(view_texture.z, 0.02));
    vec2 top = uv - span * (1.0 - height_mid);

    // lod is right for the footprint's longer axis, and would flatten the relief at a slant.
    ivec2 full_size = ivec2(map_size);
    int level = min(int(max(lod - 1.0, 0.0)), findMSB(full_size.x | full_size.y));
    vec2 size = vec2(max(full_size >> level, 1));
    // Coarser levels are stacked to the right of the finest. Each has a border of one texel.
    ivec2 tiles = 1 + ivec2(greaterThan(map_wrap, vec2(1.5)));
    int above = max(level - 1, 0);
    ivec2 stacked = (full_size - ivec2(0, full_size.y >> above)) * tiles + ivec2(2, 4 * above);
    vec2 origin = vec2(level == 0 ? ivec2(1) : stacked + 1);
    bvec2 clamps = equal(map_wrap, vec2(1.0));
    vec2 period = size * vec2(tiles), texel_size = 1.0 / vec2(textureSize(ring_map, 0).xy);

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
        // The nudges put a ray that rests on a wall into the cell ahead.
        vec2 cell = floor(start + speed * (depth + 2e-6) + heading * 1e-5);
        vec2 entry = start + speed * depth - cell;
        cell += first_cell;
        cell = origin + mix(cell - period * floor((cell + 0.5) / period), clamp(cell, vec2(-1.0), size - 1.0), clamps);
        uvec4 words = floatBitsToUint(textureGather(ring_map, vec3((cell + 1.0) * texel_size, 1.0 - forward.y), 0));

        // gap(t) = c - b t - a t^2, with t the depth from here.
        vec4 corners = vec4(words & 0xffffu) * (1.0 / 65535.0);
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

        // Even columns serve rays towards +u. Even rows hold the slopes and the first ring, odd rows the rest.
        bvec2 is_even = equal(ivec2(cell) & 1, ivec2(0));
        uvec2 column = is_even.x == (speed.x >= 0.0) ? words.wx : words.zy;
        column = is_even.y ? column : column.yx;
        vec4 baked = unpackUnorm4x8((column.x >> 16) | (column.y & 0xffff0000u));
        vec4 reach = min(exits.x + RING_RADII * depth_per_texel.x, exits.y + RING_RADII * depth_per_texel.y);

        // Past the cell, the gap closes at rate, give or take doubt.
        float gap = c - (b + a * leave) * leave, rate = b + 2.0 * a * leave;
        float doubt = baked.x * baked.x * most_slope_doubt;
        float ahead = gap / max(rate, 1e-9);
        if (rate > doubt && leave + ahead < reach.x && ahead * doubt < tolerance * rate) {
            depth += leave + ahead;
            break;
        }
        float safe = min(leave + max(gap, 1e-6) / max(rate + doubt, 1e-9), reach.x);

        // The ray stops in the first ring whose top it does not clear.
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
