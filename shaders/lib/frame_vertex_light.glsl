// Tangent-space lighting: the vertex shader transforms the view and light vectors to tangent space,
// and the fragment shader uses the map's normal as it is. Each light costs one varying.
//
// Source: Lengyel, Foundations of Game Engine Development 2, listing 7.7; Farrell, Normal &
//   Parallax Mapping Tutorial, with the light vector taken as light minus position.
// Inputs:
//   normal, tangent: the vertex's unit vectors in world space, with the handedness in tangent.w.
// Conventions: in tangent space, x is right in the image, y is the way green points, and z is out
//   of the surface.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// @frame vertex-light
// @summary Tangent-space lighting: light and view vectors transformed per vertex
// @order 1
// @attributes tangent
// @varyings lights
// @call vertex_light_normal(map_normal, normal, tangent)
// @to-tangent vertex_light_to_tangent
#ifndef RELIEVO_FRAME_VERTEX_LIGHT
#define RELIEVO_FRAME_VERTEX_LIGHT

// Vertex shader. Leave the vector unnormalised, so that it interpolates correctly.
vec3 vertex_light_to_tangent(vec3 vector_world, vec3 normal, vec4 tangent) {
    return vector_world * mat3(tangent.xyz, cross(normal, tangent.xyz) * tangent.w, normal);
}

// The equivalent world-space normal. Lighting never needs it.
vec3 vertex_light_normal(vec3 map_normal, vec3 normal, vec4 tangent) {
    return normalize(mat3(tangent.xyz, cross(normal, tangent.xyz) * tangent.w, normal) * map_normal);
}

#endif
