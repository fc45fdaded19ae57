// QTangents: a vertex tangent frame as one quaternion in 8 bytes. q and -q are the same rotation,
// so the sign of w is free to store the handedness. The encoder keeps w away from zero.
//
// Source: Frey and Herzeg, Spherical Skinning with Dual Quaternions and QTangents, 2011.
// Inputs:
//   attribute_snorm: the R16G16B16A16_SNORM vertex attribute. The fragment shader is that of
//     frame_vertex.glsl.
// Conventions: the rotation takes x to the tangent and z to the normal.
// @frame qtangent
// @summary Vertex tangent frame stored as one 16-bit quaternion (QTangent)
// @order 13
// @attributes quaternion
// @varyings tangent
// @call vertex_normal(map_normal, normal, tangent)
// @axes vertex_axes
// @unpack qtangent_unpack
// @half-call vertex_normal_half(half_map_normal, half_normal, half_tangent)
#ifndef RELIEVO_FRAME_QTANGENT
#define RELIEVO_FRAME_QTANGENT

// Vertex shader.
void qtangent_unpack(vec4 attribute_snorm, out vec3 normal, out vec4 tangent) {
    vec4 q = normalize(attribute_snorm);
    // Rotate the x and z axes by q.
    vec3 twice = q.xyz * 2.0;
    tangent.xyz = vec3(1.0, 0.0, 0.0) + twice.y * vec3(-q.y, q.x, -q.w) + twice.z * vec3(-q.z, q.w, q.x);
    tangent.w = q.w < 0.0 ? -1.0 : 1.0;
    normal = vec3(0.0, 0.0, 1.0) + twice.x * vec3(q.z, -q.w, -q.x) + twice.y * vec3(q.w, q.z, -q.y);
}

#endif
