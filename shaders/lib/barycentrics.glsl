// Where a pixel's ray meets a triangle, and how that changes to the next pixels: what a shader needs
// in place of interpolation and screen derivatives when it has only a triangle's number. Nothing is
// projected, so a triangle may cross the near plane.
// Source: Burns and Hunt, The Visibility Buffer, JCGT 2(2), 2013; the derivatives are Igehy's, from
// Tracing Ray Differentials, 1999.
// Inputs: corner is the triangle's first, relative to the camera, and edges run from it to the other
// two. ray is the pixel's direction, of any length, and dray_dx and dray_dy its changes to the next pixels.
// Conventions: an attribute is a + (b - a) * weights.x + (c - a) * weights.y, and its derivatives
// are (b - a) * steps[i].x + (c - a) * steps[i].y. cross(edges[0], edges[1]) points out of the front.
#ifndef RELIEVO_BARYCENTRICS
#define RELIEVO_BARYCENTRICS

struct Barycentrics {
    vec2 weights;
    // The weights' change to the next pixel: steps[0] in x, and steps[1] in y.
    mat2 steps;
    // 1 on a front face, -1 on a back face.
    float facing;
};

Barycentrics barycentrics(vec3 corner, mat2x3 edges, vec3 ray, vec3 dray_dx, vec3 dray_dy) {
    vec3 face = cross(edges[0], edges[1]);
    mat2x3 sides = mat2x3(cross(edges[1], corner), cross(corner, edges[0]));
    float slant = dot(ray, face);
    // The rasteriser rounds its corners, so it can give a pixel to a triangle that is seen edge on.
    float scale = abs(slant) > 1e-20 ? 1.0 / slant : 0.0;
    vec2 weights = clamp(ray * sides * scale, vec2(0.0), vec2(1.0));
    vec2 across = (dray_dx * sides - weights * dot(dray_dx, face)) * scale;
    vec2 down = (dray_dy * sides - weights * dot(dray_dy, face)) * scale;
    return Barycentrics(weights, mat2(across, down), slant > 0.0 ? -1.0 : 1.0);
}

#endif
