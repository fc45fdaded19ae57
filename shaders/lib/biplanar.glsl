// Biplanar mapping: triplanar mapping with only the two planes that best face the normal. The
// planes are those of triplanar.glsl. The choice changes between pixels, so sample the textures
// with explicit gradients.
//
// Source: Quilez, Biplanar Mapping, 2020.
// Inputs:
//   n: the unit normal, in world space.
// Conventions: planes 0, 1 and 2 face x, y and z. The plane with the greater weight comes first.
#ifndef RELIEVO_BIPLANAR
#define RELIEVO_BIPLANAR

// The indices of the two planes to sample.
ivec2 biplanar_planes(vec3 n) {
    vec3 size = abs(n);
    // Rank the planes, from 0 for the best. A tie goes to the earlier plane.
    ivec3 loses = ivec3(lessThan(size.xxy, size.yzz));
    int y_rank = 1 - loses.x + loses.z, z_rank = 2 - loses.y - loses.z;
    return ivec2(int(y_rank == 0) + 2 * int(z_rank == 0), int(y_rank == 1) + 2 * int(z_rank == 1));
}

// The two planes' blend weights. The second reaches 0 before its plane can swap with the third, so
// no seam shows. 0.57735 is 1 / sqrt(3), where all three planes tie.
vec2 biplanar_weights(vec3 n) {
    vec3 size = abs(n);
    float larger = max(size.x, size.y), smaller = min(size.x, size.y);
    vec2 weights = vec2(max(larger, size.z), clamp(size.z, smaller, larger)) - 0.57735;
    weights = max(weights, vec2(1e-6, 0.0));
    return weights / (weights.x + weights.y);
}

#endif
