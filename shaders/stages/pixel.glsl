// What the fragment stage knows of its pixel, and the frame's two jobs: normals out of tangent
// space, and directions into texture space.

struct Pixel {
    // The coordinate to read the maps at, and its derivatives before parallax.
    vec2 uv;
    vec2 duv_dx;
    vec2 duv_dy;
    // What derivative frames differentiate.
    vec3 position;
    vec2 st;
    // 1 on a front face, -1 on a back face.
    float facing;
    mat2x3 gradients;
    float gradient_scale;
    @if HAS_GRADIENTS
        bool mapped;
    @end
    @if PULLS
        // Columns: the change to the next pixel in x and in y.
        mat2x3 position_steps;
        mat2 second_uv_steps;
    @end
    @if VISIBILITY
        // From the triangle's first corner to the other two.
        mat2x3 edges;
        mat2 uv_edges;
    @end
};

vec2 to_st(vec2 uv) {
    return uv_to_st(uv, material.normal_aspect);
}

// Columns: var_position's change to the next pixel in x and in y.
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

float height_lod(Pixel pixel) {
    vec2 across = pixel.duv_dx * material.map_size, down = pixel.duv_dy * material.map_size;
    return 0.5 * log2(max(max(dot(across, across), dot(down, down)), 1.0));
}

// Takes a direction from the space that lighting is done in to texture space.
vec3 to_texture(Pixel pixel, vec3 direction) {
    @switch VARYINGS
    @case normal
        return vec3(direction.x, -direction.y, dot(direction, normalize(var_normal)));
    @case derivatives
        @if HAS_GRADIENTS
            bool is_front = pixel.facing > 0.0;
            return derivative_to_texture(direction, var_normal, pixel.gradients, pixel.gradient_scale, pixel.mapped && is_front);
        @else
            return uv_gradients_to_texture(direction, var_normal, pixel.gradients, pixel.gradient_scale, material.inverse_aspect);
        @end
    @case tangent
        return tangent_to_texture(direction * ${axes}(var_normal, vec4(var_tangent, var_handedness)), var_metric);
    @case lights
        return tangent_to_texture(direction, var_metric);
    @case basis, flat-basis
        return tangent_to_texture(direction * ${axes}(var_normal, var_tangent, var_bitangent), var_metric);
    @end
}

vec3 through_frame(Pixel pixel, vec3 normal_tangent) {
    @if HAS_PROJECTED_CALL && PROJECTS
        return ${projected_call};
    @else
        return ${call};
    @end
}

// The world-space normal for a tangent-space one, negated on a back face.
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
