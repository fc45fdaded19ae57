// An interpolated TBN matrix, used as it is. It needs no cross product per pixel, but costs a third
// attribute and a third varying.
//
// Source: Wikibooks, Cg Programming/Unity, Projection of Bumpy Surfaces.
// Inputs:
//   map_normal: the unit tangent-space normal from the normal map.
//   normal, tangent, bitangent: interpolated, in world space, and of unit length at the vertices.
// Conventions: in tangent space, x is right in the image, y is the way green points, and z is out
//   of the surface.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// @frame vertex-tbn
// @summary Interpolated TBN matrix, used as it is
// @order 2
// @attributes bitangent
// @varyings basis
// @call vertex_tbn_normal(map_normal, normal, tangent, bitangent)
// @axes vertex_tbn_axes
// @half-call vertex_tbn_normal_half(half_map_normal, half_normal, half_tangent, half_bitangent)
#ifndef RELIEVO_FRAME_VERTEX_TBN
#define RELIEVO_FRAME_VERTEX_TBN

mat3 vertex_tbn_axes(vec3 normal, vec3 tangent, vec3 bitangent) {
    return mat3(tangent, bitangent, normal);
}

vec3 vertex_tbn_normal(vec3 map_normal, vec3 normal, vec3 tangent, vec3 bitangent) {
    return normalize(vertex_tbn_axes(normal, tangent, bitangent) * map_normal);
}

#ifdef RELIEVO_HALF
f16vec3 vertex_tbn_normal_half(f16vec3 map_normal, f16vec3 normal, f16vec3 tangent, f16vec3 bitangent) {
    f16vec3 sum = tangent * map_normal.x + bitangent * map_normal.y + normal * map_normal.z;
    return sum * inversesqrt(dot(sum, sum) + 1e-4hf);
}
#endif

#endif
