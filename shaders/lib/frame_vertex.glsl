// The TBN basis from vertex attributes, orthonormalised again for each pixel.
//
// Source: Lengyel, Foundations of Game Engine Development 2, listing 7.8, with the bitangent as the
//   cross product of the normalised vectors.
// Inputs:
//   map_normal: the unit tangent-space normal from the normal map.
//   normal, tangent.xyz: interpolated, in world space.
//   tangent.w: the handedness, +1 or -1. It should be a flat varying.
// Conventions: in tangent space, x is right in the image, y is the way green points, and z is out
//   of the surface.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// @frame vertex
// @summary TBN basis from vertex normals and tangents, orthonormalised per pixel
// @order 0
// @attributes tangent
// @varyings tangent
// @call vertex_normal(map_normal, normal, tangent)
// @axes vertex_axes
// @half-call vertex_normal_half(half_map_normal, half_normal, half_tangent)
#ifndef RELIEVO_FRAME_VERTEX
#define RELIEVO_FRAME_VERTEX

// The TBN basis: tangent, bitangent and normal. Dot a direction with each of them to transform it
// to tangent space.
mat3 vertex_axes(vec3 normal, vec4 tangent) {
    // Interpolation shortens and skews the vectors. Gram-Schmidt makes them orthonormal again.
    vec3 n = normalize(normal);
    vec3 across = tangent.xyz - n * dot(tangent.xyz, n);
    // Opposite vertex tangents can interpolate to zero, so guard the normalisation.
    vec3 t = across * inversesqrt(dot(across, across) + 1e-30);
    return mat3(t, cross(n, t) * tangent.w, n);
}

// Transforms the map's normal from tangent space to world space.
vec3 vertex_normal(vec3 map_normal, vec3 normal, vec4 tangent) {
    return vertex_axes(normal, tangent) * map_normal;
}

#ifdef RELIEVO_HALF
f16vec3 vertex_normal_half(f16vec3 map_normal, f16vec3 normal, f16vec4 tangent) {
    f16vec3 n = normal * inversesqrt(dot(normal, normal) + 1e-4hf);
    f16vec3 across = tangent.xyz - n * dot(tangent.xyz, n);
    f16vec3 t = across * inversesqrt(dot(across, across) + 1e-4hf);
    return t * map_normal.x + cross(n, t) * (map_normal.y * tangent.w) + n * map_normal.z;
}
#endif

#endif
