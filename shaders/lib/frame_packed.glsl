// A vertex tangent frame in 32 bits: an octahedral normal, the tangent as an angle about it, and
// the handedness.
//
// Source: the layout follows Kapoulkine, 2026; the basis is that of Duff et al., Building an
//   Orthonormal Basis, Revisited, JCGT 6(1), 2017.
// Inputs:
//   bits: the R32_UINT vertex attribute. The fragment shader is that of frame_vertex.glsl.
// Conventions: bits 0-9 and 10-19 hold the normal's octahedral coordinates, each as 511 + 511 x.
//   Bits 20-30 hold the angle, in 2048ths of a revolution. Bit 31 is set if the tangent frame is
//   mirrored.
// @frame packed
// @summary Vertex tangent frame packed into 32 bits
// @order 14
// @attributes packed
// @varyings tangent
// @call vertex_normal(map_normal, normal, tangent)
// @axes vertex_axes
// @unpack packed_unpack
// @half-call vertex_normal_half(half_map_normal, half_normal, half_tangent)
#ifndef RELIEVO_FRAME_PACKED
#define RELIEVO_FRAME_PACKED

// Vertex shader.
void packed_unpack(uint bits, out vec3 normal, out vec4 tangent) {
    // Unfold the octahedron. The values are exact integers, so that the encoder and the decoder
    // agree on the hemisphere, between which the basis below is discontinuous.
    vec2 folded = vec2(uvec2(bits & 1023u, (bits >> 10u) & 1023u)) - 511.0;
    float z = 511.0 - abs(folded.x) - abs(folded.y);
    float below = max(-z, 0.0);
    folded += vec2(folded.x < 0.0 ? below : -below, folded.y < 0.0 ? below : -below);
    normal = normalize(vec3(folded, z));

    // Build a reference direction perpendicular to the normal, and rotate it by the stored angle.
    float side = z < 0.0 ? -1.0 : 1.0;
    vec2 bent = normal.xy / -(side + normal.z);
    vec3 first = vec3(1.0 + side * normal.x * bent.x, side * normal.x * bent.y, -side * normal.x);
    float angle = float((bits >> 20u) & 2047u) * (6.28318531 / 2048.0);
    tangent.xyz = first * cos(angle) + cross(normal, first) * sin(angle);
    tangent.w = (bits >> 31u) == 0u ? 1.0 : -1.0;
}

#endif
