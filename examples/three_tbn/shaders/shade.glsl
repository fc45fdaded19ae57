// What the three techniques share: parallax, the normal map and lighting.
#include "camera.glsl"

layout(set = 0, binding = 0) uniform sampler2D albedo_map;
layout(set = 0, binding = 1) uniform sampler2D normal_map;
layout(set = 0, binding = 2) uniform sampler2D height_map;

// The columns are the tangent, the bitangent and the normal, so `tbn * v` takes a direction from
// tangent space to the world, and `v * tbn` takes it back.
mat3 tbn_basis(vec3 normal, vec4 tangent) {
    // Interpolation shortens the vectors and skews them. Gram-Schmidt makes them orthonormal again.
    vec3 n = normalize(normal);
    vec3 t = tangent.xyz - n * dot(tangent.xyz, n);
    t *= inversesqrt(dot(t, t) + 1e-37); // The small term guards a triangle with no UV area.
    return mat3(t, cross(n, t) * tangent.w, n);
}

// Parallax mapping from one sample. Where the surface stands above the mesh, the view ray meets it
// nearer to the eye, so the UV shifts that way. This assumes square texels on the surface.
vec2 parallax(vec2 uv, vec3 view_tangent) {
    float height = (texture(height_map, uv).r - 0.5) * height_scale;
    // At a grazing angle z goes to zero, so both the division and the offset are limited.
    vec2 offset = view_tangent.xy * height / max(view_tangent.z, 1e-4);
    offset = clamp(offset, -0.05, 0.05);
    // Tangent space's y runs up the image, and v runs down.
    return uv + vec2(offset.x, -offset.y);
}

vec4 shade(vec3 position, vec2 mesh_uv, mat3 tbn) {
    vec3 view_world = normalize(-position);
    vec2 uv = parallax(mesh_uv, view_world * tbn);

    // BC5 stores x and y, and z follows since the normal has unit length. The format is signed, so
    // there is no `* 2 - 1`. Compression can push xy past unit length, hence the max.
    vec2 xy = texture(normal_map, uv).rg;
    vec3 normal_tangent = vec3(xy, sqrt(max(1.0 - dot(xy, xy), 0.0)));
    vec3 normal_world = tbn * normal_tangent;

    // Blinn-Phong with one directional light.
    vec3 albedo = texture(albedo_map, uv).rgb;
    float diffuse = max(dot(normal_world, to_light), 0.0);
    float highlight = max(dot(normal_world, normalize(to_light + view_world)), 0.0);
    // The highlight fades out where the surface turns away from the light.
    float specular = 0.1 * pow(highlight, 32.0) * min(8.0 * diffuse, 1.0);
    return vec4(albedo * (0.1 + diffuse) + specular, 1.0);
}
