// The inputs of the fragment shader. In a stage that uses vertex pulling they are plain variables,
// which emit.glsl fills.

${varying 0} vec2 var_uv;
@if VARYINGS == lights
    ${varying 1} vec3 var_view_tangent;
    ${varying 7} vec3 var_lights_tangent[${lights}];
@else
    // Relative to the eye.
    ${varying 1} vec3 var_position;
@end
@switch VARYINGS
@case normal, derivatives
    ${varying 2} vec3 var_normal;
@case tangent, lights
    ${varying 2} vec3 var_normal;
    ${varying 3} vec3 var_tangent;
    ${flat 4} float var_handedness;
@case basis
    ${varying 2} vec3 var_normal;
    ${varying 3} vec3 var_tangent;
    ${varying 4} vec3 var_bitangent;
@case flat-basis
    ${flat 2} vec3 var_normal;
    ${flat 3} vec3 var_tangent;
    ${flat 4} vec3 var_bitangent;
@end
${varying 5} vec2 var_metric;
${varying 6} vec2 var_second_uv;
// The length on the surface of one texture width.
${varying 15} float var_width;

bool is_point_light(int index) {
    return ((POINT_LIGHTS >> index) & 1) != 0;
}

// The vector from `position` to a point light, or the direction to a directional light.
vec3 to_light(int index, vec3 position) {
    return is_point_light(index)
        ? frame.light_vectors[index].xyz - position
        : frame.light_vectors[index].xyz;
}
