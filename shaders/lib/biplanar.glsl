// Biplanar projection: of the three planes of triplanar.glsl, only the two that face the normal most.
// The choice jumps between pixels, so read the maps with explicit gradients.
// Source: Quilez, Biplanar Mapping, 2020.
// Inputs: n is the unit normal in world space.
// Conventions: planes 0, 1 and 2 face x, y and z. The stronger plane comes first.
#ifndef RELIEVO_BIPLANAR
#define RELIEVO_BIPLANAR

ivec2 biplanar_planes(vec3 n) {
    vec3 size = abs(n);
    // Each plane's rank, from 0 for the strongest. A tie goes to the earlier plane.
    ivec3 loses = ivec3(lessThan(size.xxy, size.yzz));
    int y_rank = 1 - loses.x + loses.z, z_rank = 2 - loses.y - loses.z;
    return ivec2(int(y_rank == 0) + 2 * int(z_rank == 0), int(y_rank == 1) + 2 * int(z_rank == 1));
}

// The second weight is 0 before its plane can change places with the third, so no seam shows.
vec2 biplanar_weights(vec3 n) {
    vec3 size = abs(n);
    float larger = max(size.x, size.y), smaller = min(size.x, size.y);
    vec2 weights = vec2(max(larger, size.z), clamp(size.z, smaller, larger)) - 0.57735;
    weights = max(weights, vec2(1e-6, 0.0));
    return weights / (weights.x + weights.y);
}

#endif
