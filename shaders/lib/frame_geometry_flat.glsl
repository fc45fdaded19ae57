// One TBN basis for a whole triangle, from a geometry shader. Vertex normals are ignored, so curved
// meshes look faceted.
//
// Source: the course notes Improved Textures. The normal comes from the winding, since the notes'
//   cross(T, B) points inward where the texture is mirrored.
// Inputs:
//   axes: from triangle_axes.glsl, in world space.
//   face_normal: the cross product of two edges, in world space.
// Conventions: in tangent space, x is right in the image, y is the way green points, and z is out
//   of the surface.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// @frame geometry-flat
// @summary One TBN basis per triangle, from a geometry shader: faceted
// @order 4
// @attributes solved
// @varyings flat-basis
// @call geometry_flat_normal(map_normal, normal, tangent, bitangent)
// @axes geometry_flat_axes
// @solve geometry_flat_solve
// @half-call vertex_tbn_normal_half(half_map_normal, half_normal, half_tangent, half_bitangent)
#ifndef RELIEVO_FRAME_GEOMETRY_FLAT
#define RELIEVO_FRAME_GEOMETRY_FLAT

// Geometry shader. Pass the three vectors on as flat varyings.
mat3 geometry_flat_solve(mat2x3 axes, vec3 face_normal) {
    return mat3(normalize(axes[0]), normalize(axes[1]), normalize(face_normal));
}

// An orthonormal basis, for transforming a direction to tangent space. The given bitangent may not
// be perpendicular to the tangent, so only its side is used.
mat3 geometry_flat_axes(vec3 normal, vec3 tangent, vec3 bitangent) {
    vec3 across = cross(normal, tangent);
    return mat3(tangent, dot(across, bitangent) < 0.0 ? -across : across, normal);
}

vec3 geometry_flat_normal(vec3 map_normal, vec3 normal, vec3 tangent, vec3 bitangent) {
    return normalize(mat3(tangent, bitangent, normal) * map_normal);
}

#endif
