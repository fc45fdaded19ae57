struct RelievoSurface {
    // Where the view ray hits the height field. Sample every texture here, with these derivatives.
    vec2 uv;
    vec2 duv_dx;
    vec2 duv_dy;
    // The unit normal. On a back face it is already negated.
    vec3 normal;
};

// All vectors are in view space. normal is that of the front face, and view points to the eye.
// v runs down the image. facing is 1 on a front face and -1 on a back face.
RelievoSurface relievo_surface(vec3 position, vec3 view, vec3 normal, vec4 tangent, vec2 uv,
                               float facing) {
    vec2 duv_dx = dFdx(uv);
    vec2 duv_dy = dFdy(uv);
    float scale;
    bool mapped;
    {{gradients_type}} gradients = derivative_gradients(
        normal, dFdx(position), dFdy(position), uv, duv_dx, duv_dy, facing, scale, mapped);

    // A back face gets no parallax.
    vec3 view_texture = derivative_to_texture(view, normal, gradients, scale, mapped && facing > 0.0);
    view_texture.z = facing > 0.0 ? view_texture.z : 1.0;
    // The height map's mip level, since a loop has no implicit derivatives.
    float pixel_texels = max(length(duv_dx * map_size), length(duv_dy * map_size));
    float lod = log2(max(pixel_texels, 1.0));
    vec2 hit = {{parallax}};

    vec3 map_normal = normal_from_rgb(textureGrad(normal_map, hit, duv_dx, duv_dy));
    map_normal = normal_scale_slopes(map_normal, normal_scale);
#ifdef RELIEVO_USES_TANGENTS
    vec3 bumped = {{tangent_frame}}(map_normal, normal, tangent) * facing;
#else
    vec3 bumped = derivative_normal_from_uv_gradients(
        map_normal, normal, gradients, mapped, normal_aspect, facing);
#endif
    return RelievoSurface(hit, duv_dx, duv_dy, bumped);
}
