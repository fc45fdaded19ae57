// The exact first hit on the bilinear height field, at the finest mip level, for a flat surface.
// The ray visits every cell between four texels that it crosses. Within a cell, its height above
// the surface is a quadratic, which is solved directly.
//
// Source: relievo.
// Inputs:
//   view_texture: the unit vector to the eye in texture space, with xy along u and v, and z along
//     the normal. Get it from texture_space.glsl or uv_gradients.glsl.
//   height_scale: the whole height range, as a fraction of the texture's width.
//   height_mid: the height that lies on the mesh.
// Conventions: heights run from 0 (black, lowest) to 1 (white, highest).
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// @parallax reference
// @summary Intersect every texel on the ray: exact on a flat surface, and slow
// @order 8
// @call parallax_reference(height_map, uv, view_texture, height_scale, height_mid)
// @hit parallax_reference_hit
#ifndef RELIEVO_PARALLAX_REFERENCE
#define RELIEVO_PARALLAX_REFERENCE

// xy is the UV of the hit, and z its height.
vec3 parallax_reference_hit(sampler2D height_map, vec2 uv, vec3 view_texture, float height_scale,
                            float height_mid) {
    // The ray enters the height range at `top` (depth 0), and moves by `span` in UV on its way to
    // depth 1. The limit on the cosine bounds its length at grazing angles.
    vec2 span = view_texture.xy * (-height_scale / max(view_texture.z, 0.02));
    vec2 top = uv - span * (1.0 - height_mid);

    // Set up a grid traversal (DDA) in texels, relative to the first cell to keep precision.
    vec2 size = vec2(textureSize(height_map, 0));
    vec2 start = top * size - 0.5;
    vec2 first_cell = floor(start);
    start -= first_cell;
    vec2 speed = span * size;
    vec2 forward = step(0.0, speed);
    vec2 heading = forward * 2.0 - 1.0;
    vec2 depth_per_texel = heading / max(abs(speed), 1e-9);

    vec2 cell = vec2(0.0);
    float depth = 0.0;
    for (int i = 0; i < 16384 && depth < 1.0; i++) {
        vec2 exits = (cell + forward - start) * depth_per_texel;
        float leave = min(min(exits.x, exits.y), 1.0);

        // A gather returns the four texels unfiltered, which avoids the hardware's 8-bit filter
        // weights.
        vec4 corners = textureGather(height_map, (first_cell + cell + 1.0) / size, 0);
        vec2 rise = vec2(corners.z, corners.x) - corners.w;
        float twist = corners.y - corners.z - rise.y;
        vec2 entry = start + speed * depth - cell;

        // The ray's height above the bilinear patch is c - b t - a t^2, where t is the depth since
        // it entered the cell.
        float c = 1.0 - depth - (corners.w + dot(rise, entry) + twist * entry.x * entry.y);
        float b = 1.0 + dot(rise + twist * entry.yx, speed);
        float a = twist * speed.x * speed.y;
        if (c <= 0.0) {
            break;
        }
        // The first root is 2 c / divisor, a form that is also stable when a is 0.
        float discriminant = b * b + 4.0 * a * c;
        float divisor = b + sqrt(max(discriminant, 0.0));
        if (discriminant >= 0.0 && 2.0 * c <= (leave - depth) * divisor) {
            depth += 2.0 * c / divisor;
            break;
        }
        // No hit in this cell, so cross the nearer border.
        depth = leave;
        cell += exits.x < exits.y ? vec2(heading.x, 0.0) : vec2(0.0, heading.y);
    }
    return vec3(top + span * depth, 1.0 - depth);
}

vec2 parallax_reference(sampler2D height_map, vec2 uv, vec3 view_texture, float height_scale,
                        float height_mid) {
    return parallax_reference_hit(height_map, uv, view_texture, height_scale, height_mid).xy;
}

#endif
