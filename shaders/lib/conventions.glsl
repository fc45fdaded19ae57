// The engine's conventions, and the texture coordinate that derivative-based tangent frames take.
// [conventions] Define the macros for your engine before you include any file, or let
// [conventions] `export --conventions` do it. With none of these macros the conventions are glTF's,
// [conventions] as Vulkan and WebGPU draw them: v runs down the image, green and the bitangent
// [conventions] point up it, the world is right-handed, and window y runs down.
// [conventions]   RELIEVO_V_UP          v is 0 at an image's bottom row, which is uploaded first
// [conventions]   RELIEVO_GREEN_DOWN    a normal map's green and the bitangent point down the image
// [conventions]   RELIEVO_LEFT_HANDED   the world is left-handed
// [conventions]   RELIEVO_WINDOW_Y_UP   dFdy steps up the screen
// [conventions]   RELIEVO_WINDOW_Y_ANY  it may step either way: a few instructions find out which
//
// Source: relievo.
// Inputs:
//   facing: in every function that takes it, 1 on a front face and -1 on a back face, in any
//     engine.
// Conventions: bake maps with the same --conventions, and upload their rows as they are stored.
#ifndef RELIEVO_CONVENTIONS
#define RELIEVO_CONVENTIONS

// 1 if tangent space's y points the way that v increases, and otherwise -1.
#if defined(RELIEVO_V_UP) != defined(RELIEVO_GREEN_DOWN)
const float CONVENTIONS_Y_PER_V = 1.0;
#else
const float CONVENTIONS_Y_PER_V = -1.0;
#endif

// Converts UV to st, which runs along tangent space's x and y, both in widths of the normal map.
// The conversion is linear, so it also converts UV derivatives to st derivatives.
vec2 uv_to_st(vec2 uv, float height_over_width) {
    return uv * vec2(1.0, CONVENTIONS_Y_PER_V * height_over_width);
}

#endif
