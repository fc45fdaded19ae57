// Lighting in tangent space: the vertex shader moves the view and light vectors there, and the
// fragment shader uses the map's normal as it is. Each light costs a varying.
// Source: Lengyel, Foundations of Game Engine Development 2, listing 7.7; Farrell, Normal &
// Parallax Mapping Tutorial, with the light vector taken as light minus position.
// Inputs: the vertex's unit normal and tangent in world space, with the handedness in tangent.w.
// Conventions: tangent space is x right in the image, y the way green points, z out of the surface.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// @frame vertex-light
// @summary Light and view moved into tangent space per vertex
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

// Lighting never needs this. It is the world-space normal that the technique amounts to.
vec3 vertex_light_normal(vec3 normal_map, vec3 normal, vec4 tangent) {
    return normalize(mat3(tangent.xyz, cross(normal, tangent.xyz) * tangent.w, normal) * normal_map);
}

#endif
