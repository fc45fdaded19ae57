// No tangent frame: the normal map's xy is applied along the world's x and y, which is wrong on
// purpose. It samples the map and normalises, as every tangent frame must, so it is the baseline
// that their overheads are measured from.
//
// Source: relievo.
// Inputs:
//   map_normal: the unit tangent-space normal from the normal map.
//   normal: the interpolated vertex normal.
// Conventions: in tangent space, x is right in the image, y is the way green points, and z is out
//   of the surface.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// @frame none
// @summary No tangent frame, wrong on purpose: the baseline for overheads
// @order 15
// @attributes normal
// @varyings normal
// @call none_normal(map_normal, normal)
// @half-call none_normal_half(half_map_normal, half_normal)
#ifndef RELIEVO_FRAME_NONE
#define RELIEVO_FRAME_NONE

vec3 none_normal(vec3 map_normal, vec3 normal) {
    vec3 sum = vec3(map_normal.xy, 0.0) + normalize(normal) * map_normal.z;
    // Without a tangent frame the two terms can cancel, so guard the normalisation.
    return sum * inversesqrt(dot(sum, sum) + 1e-30);
}

#ifdef RELIEVO_HALF
f16vec3 none_normal_half(f16vec3 map_normal, f16vec3 normal) {
    f16vec3 sum = f16vec3(map_normal.xy, 0.0hf) + normal * (inversesqrt(dot(normal, normal) + 1e-4hf) * map_normal.z);
    return sum * inversesqrt(dot(sum, sum) + 1e-4hf);
}
#endif

#endif
