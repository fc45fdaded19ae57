// The tangent is the direction on the surface in which u grows. Given two steps across the surface,
// and the change of the UV along each, it follows from
//     step = dp_du * step_uv.x + dp_dv * step_uv.y
// Returns the tangent, not normalised, with the handedness in w.
vec4 solve_tangent(vec3 step_1, vec3 step_2, vec2 step_uv_1, vec2 step_uv_2, vec3 normal) {
    // Only directions matter, so the determinant's sign is enough, and nothing is divided by zero.
    float determinant = step_uv_1.x * step_uv_2.y - step_uv_2.x * step_uv_1.y;
    float determinant_sign = determinant < 0.0 ? -1.0 : 1.0;
    vec3 dp_du = (step_1 * step_uv_2.y - step_2 * step_uv_1.y) * determinant_sign;
    vec3 dp_dv = (step_2 * step_uv_1.x - step_1 * step_uv_2.x) * determinant_sign;

    // v runs down the image and the normal map's green points up it, so the bitangent is -dp_dv.
    float handedness = dot(cross(normal, dp_du), -dp_dv) < 0.0 ? -1.0 : 1.0;
    return vec4(dp_du, handedness);
}
