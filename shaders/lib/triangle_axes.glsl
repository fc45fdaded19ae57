// A triangle's unnormalised tangent and bitangent: the derivatives of position with respect to UV.
//
// Source: Lengyel, Foundations of Game Engine Development 2, equation 7.37.
// Inputs:
//   position, uv: those of the three vertices, counter-clockwise.
// Conventions: axes[0] is the change in position per unit of u. axes[1] is that per unit of v, with
//   its sign chosen to point the way green does.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
#ifndef RELIEVO_TRIANGLE_AXES
#define RELIEVO_TRIANGLE_AXES

// 1 if tangent space's y points the way that v increases, and otherwise -1.
#if defined(RELIEVO_V_UP) != defined(RELIEVO_GREEN_DOWN)
const float TRIANGLE_AXES_Y_PER_V = 1.0;
#else
const float TRIANGLE_AXES_Y_PER_V = -1.0;
#endif

// A triangle with no UV area gets its first edge as a tangent, and a square mapping.
mat2x3 triangle_axes(vec3 position[3], vec2 uv[3]) {
    vec2 step1 = (uv[1] - uv[0]) * vec2(1.0, TRIANGLE_AXES_Y_PER_V);
    vec2 step2 = (uv[2] - uv[0]) * vec2(1.0, TRIANGLE_AXES_Y_PER_V);
    vec3 edge1 = position[1] - position[0];
    vec3 edge2 = position[2] - position[0];
    float uv_area = step1.x * step2.y - step2.x * step1.y;
    if (abs(uv_area) < 1e-20) {
        vec3 face = cross(edge1, edge2);
        return mat2x3(edge1, cross(face * inversesqrt(dot(face, face) + 1e-37), edge1));
    }
    // Each edge is a sum of the two axes, weighted by its UV offset. Invert that 2x2 system.
    return mat2x3(edge1 * step2.y - edge2 * step1.y, edge2 * step1.x - edge1 * step2.x) / uv_area;
}

#endif
