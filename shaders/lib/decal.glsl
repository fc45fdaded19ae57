// A normal-map decal, projected along one direction onto whatever faces it. Its height is constant
// along that direction, so its slopes form a volume gradient, which gradient_layers.glsl adds to
// the surface's bumps.
//
// Source: Mikkelsen, Surface Gradient-Based Bump Mapping Framework, JCGT 9(3), 2020.
// Inputs:
//   axes: the unit directions that are right and up in the decal's image.
//   size: the decal's width and height.
//   n: the mesh's unit normal. All of these are in one space.
// Conventions: in tangent space, x is right in the image, y is the way green points, and z is out
//   of the surface.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
#ifndef RELIEVO_DECAL
#define RELIEVO_DECAL

// 1 if v increases up the image, and otherwise -1.
#ifdef RELIEVO_V_UP
const float DECAL_UP_PER_V = 1.0;
#else
const float DECAL_UP_PER_V = -1.0;
#endif

// 1 if tangent space's y points up the image, and otherwise -1.
#ifdef RELIEVO_GREEN_DOWN
const float DECAL_UP_PER_Y = -1.0;
#else
const float DECAL_UP_PER_Y = 1.0;
#endif

// 1 in a right-handed world, and otherwise -1.
#ifdef RELIEVO_LEFT_HANDED
const float DECAL_HAND = -1.0;
#else
const float DECAL_HAND = 1.0;
#endif

// Converts an offset in position to an offset in UV. UV is 0.5 at the decal's centre.
vec2 decal_step(vec3 change, mat2x3 axes, vec2 size) {
    return change * axes / vec2(size.x, size.y * DECAL_UP_PER_V);
}

// The decal's opacity. It fades out at the border, and where the surface faces away, so that no
// edge shows. Where it is 0, a texture sample with explicit gradients can be skipped.
float decal_weight(vec2 uv, vec3 n, mat2x3 axes) {
    vec2 inside = smoothstep(vec2(0.0), vec2(0.05), min(uv, 1.0 - uv));
    return inside.x * inside.y * smoothstep(0.0, 0.3, dot(n, cross(axes[0], axes[1])) * DECAL_HAND);
}

// slopes is the result of gradient_slopes, times decal_weight.
vec3 decal_volume_gradient(vec2 slopes, mat2x3 axes) {
    return axes * vec2(slopes.x, slopes.y * DECAL_UP_PER_Y);
}

#endif
