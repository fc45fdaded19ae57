// Barycentric weights and their screen-space derivatives, from a pixel's ray and a triangle. A
// visibility-buffer shader has only a primitive ID, so it uses these in place of the rasteriser's
// interpolation and derivatives. Nothing is projected, so the triangle may cross the near plane.
//
// Source: Burns and Hunt, The Visibility Buffer, JCGT 2(2), 2013; the derivatives are Igehy's, from
//   Tracing Ray Differentials, 1999.
// Inputs:
//   corner: the triangle's first vertex, relative to the camera.
//   edges: from that vertex to the other two.
//   ray: the view direction through the pixel, of any length.
//   dray_dx, dray_dy: the ray's screen-space derivatives.
// Conventions: an attribute with the values a, b and c at the vertices interpolates to
//   a + (b - a) * weights.x + (c - a) * weights.y. Its derivative along screen axis i is
//   (b - a) * steps[i].x + (c - a) * steps[i].y. cross(edges[0], edges[1]) points out of the front
//   face.
#ifndef RELIEVO_BARYCENTRICS
#define RELIEVO_BARYCENTRICS

struct Barycentrics {
    vec2 weights;
    // The weights' screen-space derivatives: steps[0] in x, and steps[1] in y.
    mat2 steps;
    // 1 on a front face, -1 on a back face.
    float facing;
};

Barycentrics barycentrics(vec3 corner, mat2x3 edges, vec3 ray, vec3 dray_dx, vec3 dray_dy) {
    // Ray-triangle intersection by Cramer's rule. slant is the determinant.
    vec3 face = cross(edges[0], edges[1]);
    mat2x3 sides = mat2x3(cross(edges[1], corner), cross(corner, edges[0]));
    float slant = dot(ray, face);
    // The rasteriser snaps vertices, so even a triangle that is seen edge on can cover a pixel.
    float scale = abs(slant) > 1e-20 ? 1.0 / slant : 0.0;
    vec2 weights = clamp(ray * sides * scale, vec2(0.0), vec2(1.0));
    // Differentiate the weights by the quotient rule.
    vec2 across = (dray_dx * sides - weights * dot(dray_dx, face)) * scale;
    vec2 down = (dray_dy * sides - weights * dot(dray_dy, face)) * scale;
    return Barycentrics(weights, mat2(across, down), slant > 0.0 ? -1.0 : 1.0);
}

#endif
