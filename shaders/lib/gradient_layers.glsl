// Layers of bumps as surface gradients. Take the gradient of each layer, add them in any order, and
// resolve the sum once. An object-space normal map is such a layer, and so is any frame's result.
// Source: Mikkelsen, Surface Gradient-Based Bump Mapping Framework, JCGT 9(3), 2020.
// Inputs: n is the unit normal of the mesh, in the space of all other vectors. Take an object-space
// map's vector there with the normal matrix first.
// Conventions: tangent space is x right in the image, y the way green points, z out of the surface. A
// gradient points uphill. Slopes are limited to 128, since a map may hold z = 0.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
#ifndef RELIEVO_GRADIENT_LAYERS
#define RELIEVO_GRADIENT_LAYERS

// How fast the height rises along tangent space's x and y, from a unit tangent-space normal.
vec2 gradient_slopes(vec3 normal_map) {
    return normal_map.xy / -max(abs(normal_map.z), 1.0 / 128.0);
}

// For a height that is defined throughout space, as a projected one is.
vec3 gradient_from_volume(vec3 n, vec3 volume_gradient) {
    return volume_gradient - n * dot(n, volume_gradient);
}

// For a unit normal that is already bumped. One that points into the surface is mirrored out of it.
vec3 gradient_from_normal(vec3 n, vec3 bumped) {
    float cosine = dot(n, bumped);
    return (n * cosine - bumped) / max(abs(cosine), 1.0 / 128.0);
}

vec3 gradient_resolve(vec3 n, vec3 gradient_sum) {
    return normalize(n - gradient_sum);
}

#endif
