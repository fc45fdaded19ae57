// Pixel depth offset: the depth of a ray-marched hit, so that other geometry intersects the height
// field correctly. Writing depth disables the early depth test, unless the shader promises that
// depth only moves away from the camera (conservative depth). That is true when height_mid is 1.
// [glsl] Give gl_FragDepth the layout depth_less if depth is reversed, and otherwise depth_greater.
// [hlsl] Write SV_DepthLessEqual if depth is reversed, and otherwise SV_DepthGreaterEqual.
// [glsl-es, wgsl] GLSL ES and WGSL cannot make that promise, so their depth test is always late.
//
// Source: the pixel depth offset of Unity and Unreal.
// Inputs:
//   The projection must be perspective.
//   Lengths may be in any one unit. Positions are relative to the camera.
// Conventions: depth runs from 0 to 1, and may be reversed.
#ifndef RELIEVO_DEPTH_OFFSET
#define RELIEVO_DEPTH_OFFSET

// depth is the fragment's z. depth_at_infinity is the depth of an infinitely distant point: 0 for
// reversed depth with no far plane. rise is the hit's height above the mesh, as a length:
// (height - height_mid) * height_scale * texture width. cosine is view_texture.z.
float depth_offset(float depth, float depth_at_infinity, float eye_distance, float rise, float cosine) {
    float hit_distance = max(eye_distance - rise / max(cosine, 0.02), 1e-6 * eye_distance);
    // Under perspective, depth - depth_at_infinity is proportional to 1 / distance.
    return clamp(depth_at_infinity + (depth - depth_at_infinity) * (eye_distance / hit_distance), 0.0, 1.0);
}

#ifndef RELIEVO_NO_DERIVATIVES
// The length on the surface of one texture width, length(dp/du), for a mesh that does not store it.
// Call it in uniform control flow.
float depth_offset_texture_width(vec3 position, vec2 duv_dx, vec2 duv_dy) {
    float area = abs(duv_dx.x * duv_dy.y - duv_dy.x * duv_dx.y);
    float width = length(dFdx(position) * duv_dy.y - dFdy(position) * duv_dx.y) / max(area, 1e-30);
    return area > 1e-30 ? width : 0.0;
}
#endif

#endif
