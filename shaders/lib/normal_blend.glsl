// Three ways to blend a detail normal map over a base normal map. In all of them, a flat map
// changes nothing.
//
// Source: Lengyel, Foundations of Game Engine Development 2, equations 7.46 and 7.47;
//   Barré-Brisebois and Hill, Blending in Detail, 2012.
// Inputs:
//   base, detail: unit tangent-space normals.
//   weights: factors on the slopes of each. They may be negative.
// Conventions: in tangent space, x is right in the image, y is the way green points, and z is out
//   of the surface.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
#ifndef RELIEVO_NORMAL_BLEND
#define RELIEVO_NORMAL_BLEND

// The normal of the weighted sum of the two height fields.
vec3 blend_slope(vec3 base, vec3 detail, vec2 weights) {
    vec2 slope = base.xy * (weights.x / max(base.z, 1e-4)) + detail.xy * (weights.y / max(detail.z, 1e-4));
    return normalize(vec3(slope, 1.0));
}

// The same sum, multiplied through by both z values to avoid the divisions.
vec3 blend_additive(vec3 base, vec3 detail, vec2 weights) {
    vec2 z = max(vec2(base.z, detail.z), 1e-4);
    return normalize(vec3(base.xy * (weights.x * z.y) + detail.xy * (weights.y * z.x), z.x * z.y));
}

// Reoriented normal mapping: rotates the detail by the rotation from the flat normal to the base.
vec3 blend_reoriented(vec3 base, vec3 detail, vec2 weights) {
    vec3 halfway = normalize(vec3(base.xy * weights.x, max(base.z, 1e-4))) + vec3(0.0, 0.0, 1.0);
    vec3 mirrored = vec3(detail.xy * -weights.y, max(detail.z, 1e-4));
    return normalize(halfway * dot(halfway, mirrored) - mirrored * halfway.z);
}

#endif
