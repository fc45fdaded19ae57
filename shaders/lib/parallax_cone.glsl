// Relaxed cone stepping with one cone for each quadrant of directions. A ray leaps to the side of
// the cone under it, which may take it into the surface but never through and out again.
// It stops as soon as the hit is known to within a texel or so, and interpolates the rest.
// Source: relievo, after Policarpo and Oliveira, Relaxed Cone Stepping for Relief Mapping, 2007,
// and Bán and Valasek, Robust Cone Step Mapping, 2024.
// Inputs: view_texture is the unit vector to the eye in texture space (texture_space.glsl or
// uv_gradients.glsl): xy along u and v, z along the normal. height_scale is the whole height range
// as a fraction of the width of the texture, and height_mid the height that lies on the mesh.
// lod is the mip level, chosen before the loop: log2 of the texels in a pixel's longer step, or 0.
// [glsl] For lod, pass max(textureQueryLod(map, uv).y, 0.0).
// [hlsl] For lod, pass map.CalculateLevelOfDetail(map_sampler, uv).
// cone_map is from `relievo bake --map cone`, filtered bilinearly within one mip level. Its layer
// is (ray towards -u) + 2 * (ray towards -v). Red is the height; green is half the cone's rise per
// texel, with distance measured along the longer axis.
// Conventions: height is 0 to 1, white high.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// @parallax cone
// @summary Leap through baked cones, then refine: relievo's own
// @order 6
// @call parallax_cone(cone_map, uv, view_texture, height_scale, height_mid, lod, layers)
// @hit parallax_cone_hit
#ifndef RELIEVO_PARALLAX_CONE
#define RELIEVO_PARALLAX_CONE

// xy is the coordinate of the hit, and z its height.
vec3 parallax_cone_hit(sampler2DArray cone_map, vec2 uv, vec3 view_texture, float height_scale,
                       float height_mid, float lod, int layers) {
    // The ray falls from the top of the range, depth 0, to its bottom, depth 1. The floor on the
    // cosine bounds its length at grazing angles.
    vec2 span = view_texture.xy * (-height_scale / max(view_texture.z, 0.02));
    vec2 top = uv - span * (1.0 - height_mid);

    // lod is right for the footprint's longer axis, and would flatten the relief at a slant.
    float level = floor(max(lod - 1.0, 0.0));
    float quadrant = (span.x < 0.0 ? 1.0 : 0.0) + (span.y < 0.0 ? 2.0 : 0.0);
    vec2 span_texels = abs(span) * max(floor(vec2(textureSize(cone_map, 0).xy) * exp2(-level)), 1.0);
    float speed = max(span_texels.x, span_texels.y);
    // Narrow cones would stall the ray, so it moves at least one layer and one texel.
    float least = max(1.0 / float(layers), 1.0 / max(speed, 1.0));

    // A read is (depth, height of the ray over the surface). These are the deepest read above the
    // surface and the shallowest under it; a depth of 2 means that there is none yet.
    vec2 texel = textureLod(cone_map, vec3(top, quadrant), level).xy;
    vec2 above = vec2(0.0, max(1.0 - texel.x, 1e-6)), under = vec2(2.0, 0.0);
    float depth = above.y / (1.0 + 2.0 * speed * texel.y);
    float hit = depth;
    float error_bound_texels = 1.0;
    // Leaping and refining share one loop, so that a wave's lanes never wait for each other's phase.
    // As a do-while loop, Mesa 22's lavapipe would go on changing `hit` in lanes that have ended.
    for (int reads = 0; error_bound_texels > 0.5 && reads < layers + 8; reads++) {
        texel = textureLod(cone_map, vec3(top + span * depth, quadrant), level).xy;
        vec2 here = vec2(depth, 1.0 - depth - texel.x);
        vec2 other = here.y > 0.0 && under.x < 2.0 ? under : above;
        above = here.y > 0.0 ? here : above;
        under = here.y > 0.0 ? under : here;
        // How far on a straight line through the two reads meets the surface.
        float ahead = abs(here.x - other.x) * here.y / max(abs(other.y) - here.y * sign(other.y), 1e-6);
        hit = min(depth + ahead, 1.0);

        // The line is trusted when it, the cone and the gap itself all put the surface near.
        float leap = here.y / (1.0 + 2.0 * speed * texel.y);
        float reach = max(abs(ahead), abs(here.y)), bracket = under.x - above.x;
        bool bracketed = under.x < 2.0;
        error_bound_texels = speed * (bracketed ? 0.5 * min(reach, bracket) : max(abs(ahead - leap), 0.35 * reach));
        depth = bracketed ? clamp(hit, above.x + 0.2 * bracket, under.x - 0.2 * bracket) : depth + max(leap, least);
    }
    return vec3(top + span * hit, 1.0 - hit);
}

vec2 parallax_cone(sampler2DArray cone_map, vec2 uv, vec3 view_texture, float height_scale,
                   float height_mid, float lod, int layers) {
    return parallax_cone_hit(cone_map, uv, view_texture, height_scale, height_mid, lod, layers).xy;
}

#endif
