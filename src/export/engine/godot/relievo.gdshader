// relievo's {{mode}}, lit by Godot. The uniforms and fragment() are at the end.
shader_type spatial;
render_mode {{cull_mode}};

{{defines}}{{library}}
{{uniforms}}
{{surface}}
void fragment() {
    // Godot has already negated NORMAL on a back face.
    float facing = FRONT_FACING ? 1.0 : -1.0;
    vec3 normal = NORMAL * facing;
    float handedness = dot(cross(normal, TANGENT), BINORMAL) < 0.0 ? -1.0 : 1.0;
    vec2 uv = UV * uv_scale + uv_offset;
    RelievoSurface surface = relievo_surface(VERTEX, VIEW, normal, vec4(TANGENT, handedness), uv, facing);

    vec4 color = base_color * textureGrad(albedo_map, surface.uv, surface.duv_dx, surface.duv_dy);
    vec4 metal_rough = textureGrad(metal_rough_map, surface.uv, surface.duv_dx, surface.duv_dy);
    ALBEDO = color.rgb;
    METALLIC = metallic * metal_rough.b;
    ROUGHNESS = roughness * metal_rough.g;
    NORMAL = surface.normal;
{{alpha_test}}}
