// A decal: a normal map projected along one direction, onto whatever faces it. Its heights are the
// same all along that direction, so its slopes make a volume gradient, which gradient_layers.glsl
// adds to the surface's own bumps.
// Source: Mikkelsen, Surface Gradient-Based Bump Mapping Framework, JCGT 9(3), 2020.
// Inputs: axes are the unit directions that are right and up in the image, and size its width and
// height. n is the unit normal of the mesh. All are in one space.
// Conventions: tangent space is x right in the image, y the way green points, z out of the surface.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
#ifndef RELIEVO_DECAL
#define RELIEVO_DECAL

// 1 if v grows up the image, and otherwise -1.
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

// The change of uv for a change of position. uv is 0.5 at the decal's centre.
vec2 decal_step(vec3 change, mat2x3 axes, vec2 size) {
    return change * axes / vec2(size.x, size.y * DECAL_UP_PER_V);
}

// It fades out at its border, and where the surface turns away, so that no edge shows. Where this
// is 0 the read can be skipped, if it is made with explicit gradients.
float decal_weight(vec2 uv, vec3 n, mat2x3 axes) {
    vec2 inside = smoothstep(vec2(0.0), vec2(0.05), min(uv, 1.0 - uv));
    return inside.x * inside.y * smoothstep(0.0, 0.3, dot(n, cross(axes[0], axes[1])) * DECAL_HAND);
}

// slopes are from gradient_slopes, times the weight.
vec3 decal_volume_gradient(vec2 slopes, mat2x3 axes) {
    return axes * vec2(slopes.x, slopes.y * DECAL_UP_PER_Y);
}

#endif
