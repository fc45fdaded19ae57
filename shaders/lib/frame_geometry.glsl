// A TBN basis from a geometry shader: the triangle's tangent, orthogonalised against each vertex
// normal. The mesh needs no tangent attribute. The fragment shader is that of frame_vertex.glsl.
//
// Source: the course notes Improved Textures, with the orthogonalisation and the handedness added.
// Inputs:
//   axes: from triangle_axes.glsl, in world space.
//   face_normal: the cross product of two edges, in world space.
//   normal: one vertex's unit normal, in world space.
// Conventions: in tangent space, x is right in the image, y is the way green points, and z is out
//   of the surface.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// @frame geometry
// @summary TBN basis from a geometry shader, orthogonalised against the vertex normals
// @order 3
// @attributes solved
// @varyings tangent
// @call vertex_normal(map_normal, normal, tangent)
// @axes vertex_axes
// @solve geometry_solve
// @half-call vertex_normal_half(half_map_normal, half_normal, half_tangent)
#ifndef RELIEVO_FRAME_GEOMETRY
#define RELIEVO_FRAME_GEOMETRY

// Geometry shader. Returns the vertex's unit tangent, with the triangle's handedness in w.
vec4 geometry_solve(mat2x3 axes, vec3 face_normal, vec3 normal) {
    // Gram-Schmidt: remove the part of dp/du that is along the normal.
    vec3 across = axes[0] - normal * dot(axes[0], normal);
    float handedness = dot(cross(axes[0], axes[1]), face_normal) < 0.0 ? -1.0 : 1.0;
    return vec4(across * inversesqrt(dot(across, across) + 1e-37), handedness);
}

#endif
