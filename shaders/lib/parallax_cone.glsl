// Relaxed cone stepping with one cone for each quadrant of directions. A ray leaps to the side of
// the cone under it, which may take it into the surface but never through and out again.
// Source: relievo, after Policarpo and Oliveira, Relaxed Cone Stepping for Relief Mapping, 2007,
// and Bán and Valasek, Robust Cone Step Mapping, 2024.
// Inputs: view_texture is the unit vector to the eye in texture space (texture_space.glsl or
// uv_gradients.glsl): xy along u and v, z along the normal. height_scale is the whole height range
// as a fraction of the width of the texture, and height_mid the height that lies on the mesh.
// lod is the mip level, chosen before the loop: max(textureQueryLod(map, uv).y, 0.0).
// cone_map is from `relievo bake --map cone`, filtered bilinearly within one mip level. Its layer
// is (ray towards -u) + 2 * (ray towards -v). Red is the height; green is half the cone's rise per
// texel, with distance measured along the longer axis.
// Conventions: uv has its origin at the top left of the image. Height is 0 to 1, white high.
#ifndef RELIEVO_PARALLAX_CONE
#define RELIEVO_PARALLAX_CONE

vec2 parallax_cone(sampler2DArray cone_map, vec2 uv, vec3 view_texture, float height_scale,
                   float height_mid, float lod, int layers) {
    // The ray falls from the top of the range, depth 0, to its bottom, depth 1. The floor on the
    // cosine bounds its length at grazing angles.
    vec2 span = view_texture.xy * (-height_scale / max(view_texture.z, 0.02));
    vec2 top = uv - span * (1.0 - height_mid);

    float level = floor(lod);
    float quadrant = (span.x < 0.0 ? 1.0 : 0.0) + (span.y < 0.0 ? 2.0 : 0.0);
    vec2 span_texels = abs(span) * max(floor(vec2(textureSize(cone_map, 0).xy) * exp2(-level)), 1.0);
    float speed = max(span_texels.x, span_texels.y);
    float least = max(1.0 / float(layers), 1.0 / max(speed, 1.0));

    float depth = 0.0, depth_before = 0.0, gap = 1.0, gap_before = 1.0;
    float next = 0.0;
    for (int i = 0; i <= layers; i++) {
        depth_before = depth;
        gap_before = gap;
        depth = next;
        vec2 texel = textureLod(cone_map, vec3(top + span * depth, quadrant), level).xy;
        gap = 1.0 - depth - texel.x;
        if (gap <= 0.0) break;
        next = depth + max(gap / (1.0 + 2.0 * speed * texel.y), least);
    }
    return top + span * mix(depth_before, depth, gap_before / max(gap_before - gap, 1e-9));
}

#endif
