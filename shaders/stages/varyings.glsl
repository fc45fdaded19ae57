// What reaches the fragment shader. The includer defines VARYING as `in` or `out`.

layout(location = 0) VARYING vec2 var_uv;
#if VARYINGS_LIGHTS
layout(location = 1) VARYING vec3 var_view_tangent;
// Not LIGHT_COUNT long: MoltenVK sizes a varying by a specialization constant's default value.
layout(location = 7) VARYING vec3 var_lights_tangent[8];
#else
// Relative to the eye.
layout(location = 1) VARYING vec3 var_position;
#endif
#if VARYINGS_FLAT_BASIS
layout(location = 2) flat VARYING vec3 var_normal;
layout(location = 3) flat VARYING vec3 var_tangent;
layout(location = 4) flat VARYING vec3 var_bitangent;
#else
layout(location = 2) VARYING vec3 var_normal;
#endif
#if VARYINGS_TANGENT || VARYINGS_LIGHTS
layout(location = 3) VARYING vec3 var_tangent;
layout(location = 4) flat VARYING float var_handedness;
#elif VARYINGS_BASIS
layout(location = 3) VARYING vec3 var_tangent;
layout(location = 4) VARYING vec3 var_bitangent;
#endif
#if !VARYINGS_NORMAL && !VARYINGS_DERIVATIVES
layout(location = 5) VARYING vec2 var_metric;
#endif
layout(location = 6) VARYING vec2 var_second_uv;

bool is_point_light(int index) {
    return ((POINT_LIGHTS >> index) & 1) != 0;
}

vec3 to_light(int index, vec3 position) {
    return is_point_light(index) ? frame.light_vectors[index].xyz - position : frame.light_vectors[index].xyz;
}
