// Triplanar mapping: a texture is projected along each of the world's three axes, and the results
// are blended by the normal. The mesh needs no UVs and no tangents. For each plane, sample the
// textures at triplanar_uv, multiply the plane's axes by the slopes and the weight, and add that to
// a volume gradient. gradient_layers.glsl turns the sum into a normal.
//
// Source: Mikkelsen, Surface Gradient-Based Bump Mapping Framework, JCGT 9(3), 2020; Golus, Normal
//   Mapping for a Triplanar Shader, 2017, for the whiteout and UDN blends.
// Inputs:
//   n, position: the unit normal and the point, in world space.
//   plane: 0, 1 or 2, for the plane that faces x, y or z.
// Conventions: in tangent space, x is right in the image, y is the way green points, and z is out
//   of the surface. On walls the image's top is +y, and no side is mirrored.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
#ifndef RELIEVO_TRIPLANAR
#define RELIEVO_TRIPLANAR

// 1 if tangent space's y points the way that v increases, and otherwise -1.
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

// The blend weights: the eighth powers of the normal's components, scaled to add up to 1.
vec3 triplanar_weights(vec3 n) {
    vec3 weights = n * n;
    weights *= weights;
    weights *= weights;
    return weights / (weights.x + weights.y + weights.z);
}

// The world-space directions of tangent space's x and y on a plane.
mat2x3 triplanar_axes(vec3 n, int plane) {
    // This is arithmetic so that a plane that is chosen per pixel needs no branch.
    vec3 axis = vec3(equal(ivec3(plane), ivec3(0, 1, 2)));
    float side = dot(axis, n) < 0.0 ? -1.0 : 1.0;
    vec3 right = vec3(axis.y + axis.z * TRIPLANAR_HAND, 0.0, -axis.x * TRIPLANAR_HAND) * side;
    return mat2x3(right, vec3(0.0, 1.0 - axis.y, -axis.y * TRIPLANAR_HAND) * TRIPLANAR_UP_PER_Y);
}

// tiles is how often the texture repeats per unit of length, along u and v. The function is linear,
// so it also converts the position's derivatives to the UV's.
vec2 triplanar_uv(vec3 position, mat2x3 axes, vec2 tiles) {
    return position * axes * vec2(tiles.x, tiles.y * TRIPLANAR_Y_PER_V);
}

// The two usual blends, UDN and whiteout, for comparison. Each returns one plane's normal: add them
// by weight, and normalise.
vec3 triplanar_udn(vec3 map_normal, vec3 n, mat2x3 axes) {
    return axes * map_normal.xy + n;
}

vec3 triplanar_whiteout(vec3 map_normal, vec3 n, mat2x3 axes) {
    vec3 in_plane = axes * (n * axes);
    return axes * map_normal.xy + in_plane + (n - in_plane) * map_normal.z;
}

#endif
