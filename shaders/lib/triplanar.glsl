// Triplanar projection: a map is laid on the three planes of the world's axes, and the normal weighs
// them. The mesh needs no coordinates and no tangents. For each plane, read the maps at triplanar_uv,
// and add the weighted slopes along the axes to a volume gradient, which gradient_layers.glsl resolves.
// Source: Mikkelsen, Surface Gradient-Based Bump Mapping Framework, JCGT 9(3), 2020; Golus, Normal
// Mapping for a Triplanar Shader, 2017, for the whiteout and UDN blends.
// Inputs: n is the unit normal and position the point, in world space. Planes 0, 1 and 2 face x, y and z.
// Conventions: tangent space is x right in the image, y the way green points, z out of the surface.
// On walls the image's top is +y, and no side is mirrored.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
#ifndef RELIEVO_TRIPLANAR
#define RELIEVO_TRIPLANAR

// 1 if tangent space's y points the way that v grows, and otherwise -1.
#if defined(RELIEVO_V_UP) != defined(RELIEVO_GREEN_DOWN)
const float TRIPLANAR_Y_PER_V = 1.0;
#else
const float TRIPLANAR_Y_PER_V = -1.0;
#endif

// 1 if tangent space's y points up the image, and otherwise -1.
#ifdef RELIEVO_GREEN_DOWN
const float TRIPLANAR_UP_PER_Y = -1.0;
#else
const float TRIPLANAR_UP_PER_Y = 1.0;
#endif

// 1 in a right-handed world, and otherwise -1.
#ifdef RELIEVO_LEFT_HANDED
const float TRIPLANAR_HAND = -1.0;
#else
const float TRIPLANAR_HAND = 1.0;
#endif

// The eighth powers of the normal, which add up to 1.
vec3 triplanar_weights(vec3 n) {
    vec3 weights = n * n;
    weights *= weights;
    weights *= weights;
    return weights / (weights.x + weights.y + weights.z);
}

// Its vectors are tangent space's x and y on the plane.
mat2x3 triplanar_axes(vec3 n, int plane) {
    // Arithmetic, so that a plane that is chosen per pixel costs no branch.
    vec3 axis = vec3(equal(ivec3(plane), ivec3(0, 1, 2)));
    float side = dot(axis, n) < 0.0 ? -1.0 : 1.0;
    vec3 right = vec3(axis.y + axis.z * TRIPLANAR_HAND, 0.0, -axis.x * TRIPLANAR_HAND) * side;
    return mat2x3(right, vec3(0.0, 1.0 - axis.y, -axis.y * TRIPLANAR_HAND) * TRIPLANAR_UP_PER_Y);
}

// tiles is how often the image repeats in one unit, across and down. It is linear, so it takes the
// position's derivatives to the coordinate's.
vec2 triplanar_uv(vec3 position, mat2x3 axes, vec2 tiles) {
    return position * axes * vec2(tiles.x, tiles.y * TRIPLANAR_Y_PER_V);
}

// The two usual blends, for comparison. Each gives one plane's normal: add them by weight, and normalise.
vec3 triplanar_udn(vec3 normal_map, vec3 n, mat2x3 axes) {
    return axes * normal_map.xy + n;
}

vec3 triplanar_whiteout(vec3 normal_map, vec3 n, mat2x3 axes) {
    vec3 in_plane = axes * (n * axes);
    return axes * normal_map.xy + in_plane + (n - in_plane) * normal_map.z;
}

#endif
