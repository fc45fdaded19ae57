// Tessellation levels for displacement mapping. An edge's level depends only on its two ends, in
// either order, so adjacent triangles always agree on it and no crack opens between them.
//
// Source: the edge as a sphere's diameter, after Cantlay, DirectX 11 Terrain Tessellation, 2011.
// Inputs:
//   Positions are relative to the camera.
//   focal_pixels: half the viewport's height in pixels, over the tangent of half its field of view.
//   texel_length: the length on the surface of one texel.
// Conventions: the result suits fractional_odd_spacing, on any device that supports tessellation.
#ifndef RELIEVO_TESSELLATE
#define RELIEVO_TESSELLATE

// The level that subdivides an edge into segments of about edge_pixels on the screen, and no
// shorter than a texel.
float tessellate_edge(vec3 a, vec3 b, float focal_pixels, float edge_pixels, float texel_length) {
    // With min and max, the order of a and b cannot matter, however the compiler rearranges the sum.
    vec3 middle = 0.5 * (min(a, b) + max(a, b));
    float nearest = min(length(middle), min(length(a), length(b)));
    float part = max(nearest * edge_pixels / focal_pixels, texel_length);
    return clamp(distance(a, b) / max(part, 1e-30), 1.0, 63.0);
}

// Frustum culling: whether a triangle stays off the screen, even if it is displaced by up to reach.
bool tessellate_is_unseen(mat4 view_projection, mat3 corners, float reach) {
    mat3 rows = transpose(mat3(view_projection[0].xyw, view_projection[1].xyw, view_projection[2].xyw));
    vec2 margin = reach * vec2(length(rows[0] + rows[2]), length(rows[1] + rows[2]));
    vec4 outside = vec4(1e30);
    for (int i = 0; i < 3; i++) {
        vec3 clip = corners[i] * rows;
        outside = min(outside, vec4(clip.xy, -clip.xy) - clip.z);
    }
    return any(greaterThan(outside, margin.xyxy));
}

#endif
