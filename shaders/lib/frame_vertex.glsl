// The tangent frame from vertex attributes, made orthonormal again for each pixel.
// Source: Lengyel, Foundations of Game Engine Development 2, listing 7.8, with the bitangent
// crossed from the normalised vectors.
// Inputs: normal_map is the unit tangent-space normal. normal and tangent.xyz are interpolated,
// in world space; tangent.w is the handedness, +1 or -1, and should be flat.
// Conventions: tangent space is x right in the image, y the way green points, z out of the surface.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// @frame vertex
// @summary Normal and tangent from the vertices, made orthonormal per pixel
// @order 0
// @attributes tangent
// @varyings tangent
// @call vertex_normal(map_normal, normal, tangent)
// @axes vertex_axes
// @half-call vertex_normal_half(half_map_normal, half_normal, half_tangent)
#ifndef RELIEVO_FRAME_VERTEX
#define RELIEVO_FRAME_VERTEX

// Tangent, bitangent and normal. Dot a direction with each to take it into tangent space.
mat3 vertex_axes(vec3 normal, vec4 tangent) {
    vec3 n = normalize(normal);
    vec3 across = tangent.xyz - n * dot(tangent.xyz, n);
    // Opposed vertex tangents can interpolate to nothing.
    vec3 t = across * inversesqrt(dot(across, across) + 1e-30);
    return mat3(t, cross(n, t) * tangent.w, n);
}

vec3 vertex_normal(vec3 normal_map, vec3 normal, vec4 tangent) {
    return vertex_axes(normal, tangent) * normal_map;
}

#ifdef RELIEVO_HALF
f16vec3 vertex_normal_half(f16vec3 normal_map, f16vec3 normal, f16vec4 tangent) {
    f16vec3 n = normal * inversesqrt(dot(normal, normal) + 1e-4hf);
    f16vec3 across = tangent.xyz - n * dot(tangent.xyz, n);
    f16vec3 t = across * inversesqrt(dot(across, across) + 1e-4hf);
    return t * normal_map.x + cross(n, t) * (normal_map.y * tangent.w) + n * normal_map.z;
}
#endif

#endif
