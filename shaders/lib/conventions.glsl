// The one setting that fits the library to an engine, and the coordinate that derivative frames take.
// Define what holds for your engine before you include any file, or let `export --conventions` do it.
// With none of them the conventions are glTF's, as Vulkan and WebGPU draw them, and those are what
// each file's comments describe.
//   RELIEVO_V_UP           v is 0 at the bottom of an image, whose bottom row is uploaded first
//   RELIEVO_GREEN_DOWN     a normal map's green, and the bitangent with it, points down the image
//   RELIEVO_LEFT_HANDED    the world is left-handed
//   RELIEVO_WINDOW_Y_UP    dFdy steps up the picture
//   RELIEVO_WINDOW_Y_ANY   it may step either way, so the shader finds out, for a few instructions
// Source: relievo.
// Inputs: facing, wherever it is asked for, is 1 on a front face and -1 on a back face, in any engine.
// Conventions: bake maps with the same --conventions, and upload their rows as they are stored.
#ifndef RELIEVO_CONVENTIONS
#define RELIEVO_CONVENTIONS

// 1 if tangent space's y points the way that v grows, and otherwise -1.
#if defined(RELIEVO_V_UP) != defined(RELIEVO_GREEN_DOWN)
const float CONVENTIONS_Y_PER_V = 1.0;
#else
const float CONVENTIONS_Y_PER_V = -1.0;
#endif

// st runs along tangent space's x and y, both in widths of the normal map. It is linear, so it also
// takes the derivatives of uv to those of st.
vec2 uv_to_st(vec2 uv, float height_over_width) {
    return uv * vec2(1.0, CONVENTIONS_Y_PER_V * height_over_width);
}

#endif
