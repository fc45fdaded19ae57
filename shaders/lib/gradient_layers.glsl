// Layered bump mapping with surface gradients. Take the gradient of each layer, add them in any
// order, and resolve the sum to a normal once. An object-space normal map can be a layer, and so
// can the result of any tangent frame.
//
// Source: Mikkelsen, Surface Gradient-Based Bump Mapping Framework, JCGT 9(3), 2020.
// Inputs:
//   n: the mesh's unit normal, in the same space as all other vectors.
//   Transform an object-space map's vector to that space with the normal matrix first.
// Conventions: in tangent space, x is right in the image, y is the way green points, and z is out
//   of the surface. A gradient points uphill. Slopes are limited to 128, since a map may store
//   z = 0.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
#ifndef RELIEVO_GRADIENT_LAYERS
#define RELIEVO_GRADIENT_LAYERS

// The height's slopes along tangent space's x and y, from a unit tangent-space normal.
vec2 gradient_slopes(vec3 map_normal) {
    return map_normal.xy / -max(abs(map_normal.z), 1.0 / 128.0);
}

// The surface gradient of a height that is defined throughout space, as a projected one is.
vec3 gradient_from_volume(vec3 n, vec3 volume_gradient) {
    return volume_gradient - n * dot(n, volume_gradient);
}

// The surface gradient of a unit normal that is already perturbed. A normal that points into the
// surface is mirrored out of it.
vec3 gradient_from_normal(vec3 n, vec3 bumped) {
    float cosine = dot(n, bumped);
    return (n * cosine - bumped) / max(abs(cosine), 1.0 / 128.0);
}

// The perturbed normal, from the sum of all layers' gradients.
vec3 gradient_resolve(vec3 n, vec3 gradient_sum) {
    return normalize(n - gradient_sum);
}

#endif
