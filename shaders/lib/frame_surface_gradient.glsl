// Normal mapping with surface gradients. Gradients from any number of layers, UV sets or
// projections add linearly, and one subtraction from the normal turns the sum into the perturbed
// normal.
//
// Source: Mikkelsen, Surface Gradient-Based Bump Mapping Framework, JCGT 9(3), 2020.
// Inputs:
//   map_normal: the unit tangent-space normal from the normal map.
//   normal, tangent.xyz: interpolated, in world space.
//   tangent.w: the handedness, +1 or -1. It should be a flat varying.
// Conventions: in tangent space, x is right in the image, y is the way green points, and z is out
//   of the surface.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// @frame surface-gradient
// @summary The normal minus a surface gradient, so that layers add linearly
// @order 12
// @attributes tangent
// @varyings tangent
// @call surface_gradient_normal(map_normal, normal, tangent)
// @axes surface_gradient_axes
// @half-call surface_gradient_normal_half(half_map_normal, half_normal, half_tangent)
#ifndef RELIEVO_FRAME_SURFACE_GRADIENT
#define RELIEVO_FRAME_SURFACE_GRADIENT

// The TBN basis. One factor scales all three vectors, which keeps the result equal to MikkTSpace's.
mat3 surface_gradient_axes(vec3 normal, vec4 tangent) {
    float scale = inversesqrt(dot(normal, normal));
    vec3 n = normal * scale;
    return mat3(tangent.xyz * scale, cross(n, tangent.xyz) * tangent.w, n);
}

// The surface gradient of one layer. Slopes are limited to 128, since a map may store z = 0.
vec3 surface_gradient(vec3 map_normal, mat3 axes) {
    vec2 tilt = abs(map_normal.xy);
    vec2 slope = -map_normal.xy / max(abs(map_normal.z), max(tilt.x, tilt.y) / 128.0);
    return axes[0] * slope.x + axes[1] * slope.y;
}

// The perturbed normal, from the sum of all layers' gradients.
vec3 surface_gradient_resolve(vec3 unit_normal, vec3 gradient_sum) {
    return normalize(unit_normal - gradient_sum);
}

vec3 surface_gradient_normal(vec3 map_normal, vec3 normal, vec4 tangent) {
    mat3 axes = surface_gradient_axes(normal, tangent);
    return surface_gradient_resolve(axes[2], surface_gradient(map_normal, axes));
}

#ifdef RELIEVO_HALF
// Slopes are limited to 64, so that their square fits in 16 bits.
f16vec3 surface_gradient_normal_half(f16vec3 map_normal, f16vec3 normal, f16vec4 tangent) {
    float16_t scale = inversesqrt(dot(normal, normal) + 1e-4hf);
    f16vec3 n = normal * scale;
    f16vec2 slope = map_normal.xy / max(abs(map_normal.z), 0.015625hf);
    return normalize(n + tangent.xyz * (slope.x * scale) + cross(n, tangent.xyz) * (slope.y * tangent.w));
}
#endif

#endif
