// Biplanar projection: of the three planes of triplanar.glsl, only the two that face the normal most.
// The choice jumps between pixels, so read the maps with textureGrad.
// Source: Quilez, Biplanar Mapping, 2020.
// Inputs: n is the unit normal in world space.
// Conventions: planes 0, 1 and 2 face x, y and z. The stronger plane comes first.
#ifndef RELIEVO_BIPLANAR
#define RELIEVO_BIPLANAR

ivec2 biplanar_planes(vec3 n) {
    vec3 size = abs(n);
    int most = size.x >= size.y && size.x >= size.z ? 0 : size.y >= size.z ? 1 : 2;
    int least = size.z <= size.y && size.z <= size.x ? 2 : size.y <= size.x ? 1 : 0;
    return ivec2(most, 3 - most - least);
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
