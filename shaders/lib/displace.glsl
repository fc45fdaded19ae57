// Displacement mapping: moves a vertex along its normal, before projection. It works in a vertex or
// a geometry shader, and shows only as much detail as the mesh has vertices.
//
// Source: the course notes Improved Textures.
// Inputs:
//   texture_width: the length on the surface of one texture width, length(dp/du).
//   height_scale: the whole height range, as a fraction of the texture's width.
//   height_mid: the height that lies on the mesh.
// Conventions: heights run from 0 (black, lowest) to 1 (white, highest).
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
#ifndef RELIEVO_DISPLACE
#define RELIEVO_DISPLACE

vec3 displace(sampler2D height_map, vec3 position, vec3 normal, vec2 uv, float texture_width,
              float height_scale, float height_mid) {
    float height = textureLod(height_map, uv, 0.0).x - height_mid;
    return position + normal * (height * height_scale * texture_width);
}

#endif
