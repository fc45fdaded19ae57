// Relaxed cone step mapping, with one cone for each quadrant of ray directions. Each texel stores a
// cone that opens upwards, and the ray steps to the side of the cone below it. A relaxed cone may
// take the ray into the surface, but never through it and out again. The march stops once the hit
// is known to within about a texel, and interpolates the rest.
//
// Source: relievo, after Policarpo and Oliveira, Relaxed Cone Stepping for Relief Mapping, 2007,
//   and Bán and Valasek, Robust Cone Step Mapping, 2024.
// Inputs:
//   view_texture: the unit vector to the eye in texture space, with xy along u and v, and z along
//     the normal. Get it from texture_space.glsl or uv_gradients.glsl.
//   height_scale: the whole height range, as a fraction of the texture's width.
//   height_mid: the height that lies on the mesh.
//   lod: the mip level, computed before the loop, where derivatives are still valid. It is log2 of
//     the pixel footprint's longer axis in texels, and at least 0.
// [glsl] For lod, pass max(textureQueryLod(map, uv).y, 0.0).
// [hlsl] For lod, pass map.CalculateLevelOfDetail(map_sampler, uv).
//   cone_map: from `relievo bake --map cone`, filtered bilinearly within one mip level. The array
//     layer is (ray towards -u) + 2 * (ray towards -v). Red is the height. Green is half of the
//     cone's rise per texel, with distance measured along the longer axis.
// Conventions: heights run from 0 (black, lowest) to 1 (white, highest).
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// @parallax cone
// @summary Relaxed cone stepping with a cone per quadrant, then refinement: relievo's own
// @order 6
// @call parallax_cone(cone_map, uv, view_texture, height_scale, height_mid, lod, layers)
// @hit parallax_cone_hit
#ifndef RELIEVO_PARALLAX_CONE
#define RELIEVO_PARALLAX_CONE

// xy is the UV of the hit, and z its height.
vec3 parallax_cone_hit(sampler2DArray cone_map, vec2 uv, vec3 view_texture, float height_scale,
                       float height_mid, float lod, int layers) {
    // The ray enters the height range at `top` (depth 0), and moves by `span` in UV on its way to
    // depth 1. The limit on the cosine bounds its length at grazing angles.
    vec2 span = view_texture.xy * (-height_scale / max(view_texture.z, 0.02));
    vec2 top = uv - span * (1.0 - height_mid);

    // lod suits the pixel footprint's longer axis, and would flatten the height field at oblique
    // angles, so sample a finer mip.
    float level = floor(max(lod - 1.0, 0.0));
    // Pick the cones for this ray's direction. speed is the texels that it crosses per unit of
    // depth.
    float quadrant = (span.x < 0.0 ? 1.0 : 0.0) + (span.y < 0.0 ? 2.0 : 0.0);
    vec2 span_texels = abs(span) * max(floor(vec2(textureSize(cone_map, 0).xy) * exp2(-level)), 1.0);
    float speed = max(span_texels.x, span_texels.y);
    // Narrow cones would stall the ray, so each step is at least one layer and one texel.
    float least = max(1.0 / float(layers), 1.0 / max(speed, 1.0));

    // A sample is (depth, the ray's height above the surface). above is the deepest sample above
    // the surface, and under the shallowest below it. A depth of 2 means that there is none yet.
    vec2 texel = textureLod(cone_map, vec3(top, quadrant), level).xy;
    vec2 above = vec2(0.0, max(1.0 - texel.x, 1e-6)), under = vec2(2.0, 0.0);
    float depth = above.y / (1.0 + 2.0 * speed * texel.y);
    float hit = depth;
    float error_bound_texels = 1.0;
    // Stepping and refining share one loop, so that a wave's lanes never wait for each other's
    // phase. It is not a do-while loop, in which Mesa 22's lavapipe keeps changing `hit` in
    // finished lanes.
    for (int reads = 0; error_bound_texels > 0.5 && reads < layers + 8; reads++) {
        texel = textureLod(cone_map, vec3(top + span * depth, quadrant), level).xy;
        vec2 here = vec2(depth, 1.0 - depth - texel.x);
        vec2 other = here.y > 0.0 && under.x < 2.0 ? under : above;
        above = here.y > 0.0 ? here : above;
        under = here.y > 0.0 ? under : here;
        // Secant step: how much deeper a straight line through the two samples meets the surface.
        float ahead = abs(here.x - other.x) * here.y / max(abs(other.y) - here.y * sign(other.y), 1e-6);
        hit = min(depth + ahead, 1.0);

        // The secant is trusted when it, the cone and the gap itself all say that the surface is
        // near.
        float leap = here.y / (1.0 + 2.0 * speed * texel.y);
        float reach = max(abs(ahead), abs(here.y)), bracket = under.x - above.x;
        bool bracketed = under.x < 2.0;
        error_bound_texels = speed * (bracketed ? 0.5 * min(reach, bracket) : max(abs(ahead - leap), 0.35 * reach));
        // Once the hit is bracketed, sample well inside the bracket. Until then, take a cone step.
        depth = bracketed ? clamp(hit, above.x + 0.2 * bracket, under.x - 0.2 * bracket) : depth + max(leap, least);
    }
    return vec3(top + span * hit, 1.0 - hit);
}

vec2 parallax_cone(sampler2DArray cone_map, vec2 uv, vec3 view_texture, float height_scale,
                   float height_mid, float lod, int layers) {
    return parallax_cone_hit(cone_map, uv, view_texture, height_scale, height_mid, lod, layers).xy;
}

#endif
