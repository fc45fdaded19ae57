// No frame at all: the map's tilt is applied along the world's x and y. Wrong on purpose. It reads
// the map and normalises as any frame must, so it is the floor that overheads are measured from.
// Source: relievo.
// Inputs: normal_map is the unit tangent-space normal and normal the interpolated one.
// Conventions: tangent space is x right in the image, y the way green points, z out of the surface.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// @frame none
// @summary No frame, wrong on purpose: the floor for overheads
// @order 15
// @attributes normal
// @varyings normal
// @call none_normal(map_normal, normal)
// @half-call none_normal_half(half_map_normal, half_normal)
#ifndef RELIEVO_FRAME_NONE
#define RELIEVO_FRAME_NONE

vec3 none_normal(vec3 normal_map, vec3 normal) {
    vec3 sum = vec3(normal_map.xy, 0.0) + normalize(normal) * normal_map.z;
    // With no frame the two parts can cancel.
    return sum * inversesqrt(dot(sum, sum) + 1e-30);
}

#ifdef RELIEVO_HALF
f16vec3 none_normal_half(f16vec3 normal_map, f16vec3 normal) {
    f16vec3 sum = f16vec3(normal_map.xy, 0.0hf) + normal * (inversesqrt(dot(normal, normal) + 1e-4hf) * normal_map.z);
    return sum * inversesqrt(dot(sum, sum) + 1e-4hf);
}
#endif

#endif
