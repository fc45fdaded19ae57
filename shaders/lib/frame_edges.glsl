// An orthonormal TBN basis from a triangle's edges, for a shader that has the whole triangle. The
// tangent runs along u, as MikkTSpace's does, so a baked normal map looks nearly as intended
// without vertex tangents. The basis changes from triangle to triangle.
//
// Source: relievo, after Lengyel, Foundations of Game Engine Development 2, equation 7.37.
// Inputs:
//   map_normal: the unit tangent-space normal from the normal map.
//   normal: the interpolated vertex normal. The winding must agree with it.
//   st: the UV after uv_to_st (conventions.glsl). It is in texture widths, and t runs the way green
//     points.
//   Where st does not change, the normal map is ignored.
// [glsl, glsl-es] In a stage with no dFdx, define RELIEVO_NO_DERIVATIVES,
// [glsl, glsl-es] and call edges_normal_from_triangle.
// Conventions: in tangent space, x is right in the image, y is the way green points, and z is out
//   of the surface.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
// @frame edges
// @summary Orthonormal TBN basis from the triangle's edges: relievo's own
// @order 17
// @attributes normal
// @varyings derivatives
// @call edges_normal(map_normal, normal, position, st, facing)
// @grad-call edges_normal_from_triangle(map_normal, normal, edges, st_edges)
// @gradients derivative_gradients
#ifndef RELIEVO_FRAME_EDGES
#define RELIEVO_FRAME_EDGES

// edges and st_edges run from one vertex to the other two, ordered so that cross(edges[0],
// edges[1]) points out of the surface. Returns the front face's normal.
vec3 edges_normal_from_triangle(vec3 map_normal, vec3 normal, mat2x3 edges, mat2 st_edges) {
    vec3 n = normalize(normal);
    // The difference is dp/ds times the triangle's signed area in st, so it has the handedness in
    // it.
    vec3 bitangent = cross(n, edges[0] * st_edges[1].y - edges[1] * st_edges[0].y);
    bool mirrored = st_edges[0].x * st_edges[1].y < st_edges[1].x * st_edges[0].y;
    float size = dot(bitangent, bitangent);
    vec2 tilt = vec2(mirrored ? -map_normal.x : map_normal.x, map_normal.y) * inversesqrt(size + 1e-37);
    return cross(bitangent, n) * tilt.x + bitangent * tilt.y + n * (size > 1e-34 ? map_normal.z : 1.0);
}

#ifndef RELIEVO_NO_DERIVATIVES
// 1 if cross(dp_dy, dp_dx) points out of a front face, and otherwise -1.
float edges_turn(vec3 n, vec3 dp_dx, vec3 dp_dy, float facing) {
#ifdef RELIEVO_WINDOW_Y_ANY
    return dot(n, cross(dp_dy, dp_dx)) < 0.0 ? -facing : facing;
#elif defined(RELIEVO_WINDOW_Y_UP) != defined(RELIEVO_LEFT_HANDED)
    return -1.0;
#else
    return 1.0;
#endif
}

// In a fragment shader, the screen-space derivatives serve as edges. position is relative to the
// camera. facing is 1 on a front face and -1 on a back face, where the result is already negated.
// Call it in uniform control flow.
vec3 edges_normal(vec3 map_normal, vec3 normal, vec3 position, vec2 st, float facing) {
    mat2 steps = mat2(dFdy(st), dFdx(st));
    bool mapped = abs(steps[0].x) + abs(steps[1].x) > 1e-6 * abs(st.x);
    vec3 dp_dx = dFdx(position), dp_dy = dFdy(position);
    // Derivatives with the opposite winding are those of a front face with the negated normal.
    float turn = edges_turn(normal, dp_dx, dp_dy, facing);
    vec3 seen = vec3(mapped ? map_normal.xy * facing : vec2(0.0), (mapped ? map_normal.z : 1.0) * turn);
    return edges_normal_from_triangle(seen, normal * (facing * turn), mat2x3(dp_dy, dp_dx), steps);
}
#endif

#endif
