// A custom parallax mapping technique, which relievo times as one more mode:
//     relievo bench --error --custom-parallax examples/shaders/custom_parallax.glsl
//
// It brackets the hit between the top and the bottom of the height range, and narrows the bracket
// by false position. It is exact on a gentle height field, but can find the wrong hit where a ray
// crosses the surface more than once.

// view_texture points to the eye, with xy along u and v, and z along the normal. height_scale is
// the whole height range as a fraction of the texture's width, height_mid the height that lies on
// the mesh, and lod the mip level to sample. Return the UV that the pixel shows.
vec2 custom_parallax(sampler2D height_map, vec2 uv, vec3 view_texture, float height_scale,
                     float height_mid, float lod) {
    vec2 uv_per_height = view_texture.xy * (height_scale / max(view_texture.z, 0.02));
    // x is a height on the ray, and y how far the ray is above the surface there.
    vec2 above = vec2(1.0, 0.5), below = vec2(0.0, -0.5);
    float height = 0.5;
    for (int i = 0; i < 5; i++) {
        float gap = height - textureLod(height_map, uv + uv_per_height * (height - height_mid), lod).x;
        if (gap > 0.0) {
            above = vec2(height, gap);
        } else {
            below = vec2(height, gap);
        }
        height = mix(above.x, below.x, above.y / (above.y - below.y));
    }
    return uv + uv_per_height * (height - height_mid);
}
