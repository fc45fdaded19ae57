// A custom tangent frame, which relievo times as one more mode:
//     relievo bench --error --custom-frame examples/shaders/custom_frame.glsl
//
// This TBN basis skips the orthonormalisation that `--frame vertex` does. Without the #define
// below, the function gets no tangent, and its signature is instead
//     vec3 custom_normal(vec3 map_normal, vec3 normal, vec3 position, vec2 st)
// with the arguments of frame_cotangent.glsl.
#define RELIEVO_VERTEX_TANGENTS

// map_normal is the unit tangent-space normal. normal and tangent.xyz are interpolated, in world
// space, and tangent.w is the handedness. Return the front face's unit normal in world space.
vec3 custom_normal(vec3 map_normal, vec3 normal, vec4 tangent) {
    vec3 up = cross(normal, tangent.xyz) * tangent.w;
    return normalize(mat3(tangent.xyz, up, normal) * map_normal);
}
