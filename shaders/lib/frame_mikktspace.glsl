// The MikkTSpace TBN basis, which normal map bakers assume. The interpolated vectors are left
// unnormalised, the bitangent is a cross product per pixel, and only the result is normalised.
//
// Source: Mikkelsen, Simulation of Wrinkled Surfaces Revisited, 2008.
// Inputs:
//   map_normal: the unit tangent-space normal from the normal map.
//   normal, tangent.xyz: interpolated, in world space.
//   tangent.w: the handedness, +1 or -1. It should be a flat varying.
//   The vertices must have unit vectors from the MikkTSpace algorithm.
// Conventions: in tangent space, x is right in the image, y is the way green points, and z is out
//   of the surface.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// @frame mikktspace
// @summary MikkTSpace: unnormalised normal and tangent, as normal map bakers assume
// @order 11
// @attributes tangent
// @varyings tangent
// @call mikktspace_normal(map_normal, normal, tangent)
// @axes mikktspace_axes
// @half-call mikktspace_normal_half(half_map_normal, half_normal, half_tangent)
#ifndef RELIEVO_FRAME_MIKKTSPACE
#define RELIEVO_FRAME_MIKKTSPACE

// The TBN basis: tangent, bitangent and normal.
mat3 mikktspace_axes(vec3 normal, vec4 tangent) {
    return mat3(tangent.xyz, cross(normal, tangent.xyz) * tangent.w, normal);
}

vec3 mikktspace_normal(vec3 map_normal, vec3 normal, vec4 tangent) {
    vec3 bitangent = cross(normal, tangent.xyz);
    return normalize(tangent.xyz * map_normal.x + bitangent * (map_normal.y * tangent.w) +
                     normal * map_normal.z);
}

#ifdef RELIEVO_HALF
f16vec3 mikktspace_normal_half(f16vec3 map_normal, f16vec3 normal, f16vec4 tangent) {
    f16vec3 bitangent = cross(normal, tangent.xyz);
    f16vec3 sum = tangent.xyz * map_normal.x + bitangent * (map_normal.y * tangent.w) + normal * map_normal.z;
    return sum * inversesqrt(dot(sum, sum) + 1e-4hf);
}
#endif

#endif
