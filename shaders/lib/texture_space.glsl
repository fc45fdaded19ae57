// Transforms directions from tangent space to texture space, for parallax mapping and
// self-shadowing. Unit tangents do not say how fast the UVs change, so each vertex also has a
// metric of two numbers.
//
// Source: relievo.
// Inputs:
//   metric: (dot(a, b), dot(a, a)) / length(cross(a, b)), where a is dp/du, and b is dp/dv or its
//     opposite, whichever runs with the bitangent. For square texels it is (0, width / height).
// Conventions: in texture space, xy runs along u and v and z along the normal, and one unit of z is
//   as long as one width of the texture on the surface.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
#ifndef RELIEVO_TEXTURE_SPACE
#define RELIEVO_TEXTURE_SPACE

// 1 if tangent space's y points the way that v increases, and otherwise -1.
#if defined(RELIEVO_V_UP) != defined(RELIEVO_GREEN_DOWN)
const float TEXTURE_SPACE_Y_PER_V = 1.0;
#else
const float TEXTURE_SPACE_Y_PER_V = -1.0;
#endif

// metric.x accounts for the UVs' shear, and metric.y for their stretch.
vec3 tangent_to_texture(vec3 direction_tangent, vec2 metric) {
    return vec3(direction_tangent.x - metric.x * direction_tangent.y,
                TEXTURE_SPACE_Y_PER_V * metric.y * direction_tangent.y, direction_tangent.z);
}

// The metric of one triangle, from the result of triangle_axes.glsl.
vec2 texture_metric(mat2x3 axes) {
    float area = length(cross(axes[0], axes[1]));
    return vec2(dot(axes[0], axes[1]), dot(axes[0], axes[0])) / max(area, 1e-30);
}

#endif
