// The descriptor sets: 0 is the frame's, 1 the material's. src/render/uniforms.rs mirrors the blocks.

// Positions are in scene units, which put the model's bounds at a radius of about 1.
layout(set = 0, binding = 0) uniform Frame {
    // From a position relative to the eye, times position_scale, to clip space.
    mat4 view_projection;
    vec3 eye;
    // Makes a pixel about one unit wide, far from underflow in the derivative frames.
    float position_scale;
    // A point light's position relative to the eye, times position_scale, or the unit direction to a light.
    vec4 light_vectors[8];
    vec4 light_colors[8];
    float ambient;
    float wrap;
    float time;
} frame;

layout(set = 1, binding = 0) uniform Material {
    vec4 base_color;
    // Affine maps to the colour textures' coordinates: vec4(uv, 1, 0) * map.
    mat2x4 albedo_transform;
    mat2x4 metal_rough_transform;
    vec3 specular;
    float shininess;
    vec2 normal_scale;
    vec2 blend_weights;
    vec2 scroll;
    vec2 map_size;
    // Minus the normal map's height over its width, and its width over its height.
    float t_per_v;
    float inverse_aspect;
    // The height map's height over its width.
    float height_aspect;
    float metallic;
    float roughness;
    float alpha_cutoff;
    float height_scale;
    float height_mid;
    float half_range;
    float max_offset;
    float detail_scale;
    float wobble;
} material;

layout(set = 1, binding = 1) uniform sampler2D albedo_map;
layout(set = 1, binding = 2) uniform sampler2D normal_map;
layout(set = 1, binding = 3) uniform sampler2D parallax_map;
layout(set = 1, binding = 4) uniform sampler2D height_map;
layout(set = 1, binding = 5) uniform sampler2D detail_map;
layout(set = 1, binding = 6) uniform sampler2D metal_rough_map;
layout(set = 1, binding = 7) uniform sampler2D variance_map;
layout(set = 1, binding = 8) uniform sampler2D pyramid_map;
layout(set = 1, binding = 9) uniform sampler2DArray cone_map;
layout(set = 1, binding = 10) uniform sampler2DArray horizon_map;
