// The per-pixel inputs of shading, and the two uses of the tangent frame (TBN basis): transforming
// normals from tangent space to world space, and directions to texture space.

struct Pixel {
    // The UV at which to sample the textures, and its derivatives before parallax.
    vec2 uv;
    vec2 duv_dx;
    vec2 duv_dy;
    // The position and the texture coordinate that a derivative tangent frame differentiates.
    vec3 position;
    vec2 st;
    // 1 on a front face, -1 on a back face.
    float facing;
    // The gradients of the texture coordinates over the surface, and the factor that scales them.
    mat2x3 gradients;
    float gradient_scale;
    @if HAS_GRADIENTS
        // False where the UVs are degenerate.
        bool mapped;
    @end
    @if PULLS
        // The vectors are the screen-space derivatives in x and in y.
        mat2x3 position_steps;
        mat2 second_uv_steps;
    @end
    @if VISIBILITY
        // The vectors are the edges from the triangle's first vertex to the other two.
        mat2x3 edges;
        mat2 uv_edges;
    @end
};

vec2 to_st(vec2 uv) {
    return uv_to_st(uv, material.normal_aspect);
}

// The vectors are the screen-space derivatives of var_position in x and in y.
mat2x3 position_steps(Pixel pixel) {
    @if PULLS
        return pixel.position_steps;
    @else
        return mat2x3(dFdx(var_position), dFdy(var_position));
    @end
}

vec2 warped(vec2 uv) {
    @switch UV_WARP
    @case stretch
        uv = uv_warp_stretch(uv);
    @case shear
        uv = uv_warp_shear(uv);
    @case swirl
        uv = uv_warp_swirl(uv);
    @case none
    @end
    return uv;
}

vec4 read_map(sampler2D map, vec2 uv, vec2 duv_dx, vec2 duv_dy) {
    @if VISIBILITY || GIVES_GRADIENTS
        return textureGrad(map, uv, duv_dx, duv_dy);
    @else
        return texture(map, uv);
    @end
}

// The height map's mip level, for sampling where implicit derivatives are not available.
float height_lod(Pixel pixel) {
    vec2 dx_texels = pixel.duv_dx * material.map_size;
    vec2 dy_texels = pixel.duv_dy * material.map_size;
    return 0.5 * log2(max(max(dot(dx_texels, dx_texels), dot(dy_texels, dy_texels)), 1.0));
}

// Transforms a direction from the space that lighting is done in to texture space.
vec3 to_texture(Pixel pixel, vec3 direction) {
    @switch VARYINGS
    @case normal
        return vec3(direction.x, -direction.y, dot(direction, normalize(var_normal)));
    @case derivatives
        @if HAS_GRADIENTS
            bool is_front = pixel.facing > 0.0;
            return derivative_to_texture(direction, var_normal, pixel.gradients,
                                         pixel.gradient_scale, pixel.mapped && is_front);
        @else
            return uv_gradients_to_texture(direction, var_normal, pixel.gradients,
                                           pixel.gradient_scale, material.inverse_aspect);
        @end
    @case tangent
        mat3 tbn = ${axes}(var_normal, vec4(var_tangent, var_handedness));
        return tangent_to_texture(direction * tbn, var_metric);
    @case lights
        return tangent_to_texture(direction, var_metric);
    @case basis, flat-basis
        mat3 tbn = ${axes}(var_normal, var_tangent, var_bitangent);
        return tangent_to_texture(direction * tbn, var_metric);
    @end
}

// Calls the tangent frame's function.
vec3 through_frame(Pixel pixel, vec3 normal_tangent) {
    @if HAS_PROJECTED_CALL && NEEDS_TEXTURE_SPACE
        return ${projected_call};
    @else
        return ${call};
    @end
}

// Transforms a normal from tangent space to world space, and negates it on a back face.
vec3 to_world(Pixel pixel, vec3 normal_tangent) {
    @if SHELL
        // A shell's derivatives are always those of a front face.
        float facing = pixel.facing;
        pixel.facing = 1.0;
        return through_frame(pixel, normal_tangent) * facing;
    @else
        return through_frame(pixel, normal_tangent);
    @end
}
