// What reaches the fragment shader.

layout(location = 0) ${varying} vec2 var_uv;
@if VARYINGS == lights
    layout(location = 1) ${varying} vec3 var_view_tangent;
    layout(location = 7) ${varying} vec3 var_lights_tangent[${lights}];
@else
    // Relative to the eye.
    layout(location = 1) ${varying} vec3 var_position;
@end
@switch VARYINGS
@case normal, derivatives
    layout(location = 2) ${varying} vec3 var_normal;
@case tangent, lights
    layout(location = 2) ${varying} vec3 var_normal;
    layout(location = 3) ${varying} vec3 var_tangent;
    layout(location = 4) flat ${varying} float var_handedness;
@case basis
    layout(location = 2) ${varying} vec3 var_normal;
    layout(location = 3) ${varying} vec3 var_tangent;
    layout(location = 4) ${varying} vec3 var_bitangent;
@case flat-basis
    layout(location = 2) flat ${varying} vec3 var_normal;
    layout(location = 3) flat ${varying} vec3 var_tangent;
    layout(location = 4) flat ${varying} vec3 var_bitangent;
@end
layout(location = 5) ${varying} vec2 var_metric;
layout(location = 6) ${varying} vec2 var_second_uv;

bool is_point_light(int index) {
    return ((POINT_LIGHTS >> index) & 1) != 0;
}

vec3 to_light(int index, vec3 position) {
    return is_point_light(index) ? frame.light_vectors[index].xyz - position : frame.light_vectors[index].xyz;
}
