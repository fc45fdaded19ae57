// Computes the world-space shading normal. Further layers of bumps are added to the material's as
// surface gradients. Throughout, `n` is the unit vertex normal in world space.

// The surface gradient of the material's normal map under triplanar or biplanar mapping.
vec3 projected_gradient(Pixel pixel, vec3 n) {
    vec3 sum = vec3(0.0);
    for (int i = 0; i < plane_count(); i++) {
        Plane plane = plane_of(i);
        vec3 normal_tangent = tangent_normal(on_plane(pixel, plane));
        vec2 slopes = gradient_slopes(normal_tangent) * material.plane_stretch;
        sum += plane.axes * (slopes * plane.weight);
    }
    return gradient_from_volume(n, sum);
}

// The world-space normal under triplanar mapping with the UDN or the whiteout blend.
vec3 blended_normal(Pixel pixel, vec3 n) {
    vec3 sum = vec3(0.0);
    for (int i = 0; i < plane_count(); i++) {
        Plane plane = plane_of(i);
        vec3 unstretched = tangent_normal(on_plane(pixel, plane));
        vec3 normal_tangent = unstretched * vec3(material.plane_stretch, 1.0);
        @if PROJECTION == triplanar-udn
            sum += triplanar_udn(normal_tangent, n, plane.axes) * plane.weight;
        @else
            sum += triplanar_whiteout(normal_tangent, n, plane.axes) * plane.weight;
        @end
    }
    return sum * inversesqrt(dot(sum, sum) + 1e-30);
}

// The surface gradient of the projected decal.
vec3 decal_gradient(Pixel pixel, vec3 n) {
    mat2x3 axes = mat2x3(frame.decal_right, frame.decal_up);
    mat2x3 steps = position_steps(pixel);
    vec2 size = frame.decal_width * vec2(1.0, material.decal_aspect);
    vec2 uv = 0.5 + decal_step(var_position - frame.decal_centre, axes, size);
    float weight = decal_weight(uv, n, axes);
    vec2 slopes = vec2(0.0);
    if (weight > 0.0) {
        vec4 texel = textureGrad(decal_map, uv, decal_step(steps[0], axes, size),
                                 decal_step(steps[1], axes, size));
        slopes = gradient_slopes(decode_normal(texel)) * weight;
    }
    return gradient_from_volume(n, decal_volume_gradient(slopes, axes));
}

// The surface gradient of the object-space normal map.
vec3 object_gradient(Pixel pixel, vec3 n) {
    Pixel untiled = transformed(pixel, material.object_transform);
    vec4 texel = read_map(object_map, untiled.uv, untiled.duv_dx, untiled.duv_dy);
    return gradient_from_normal(n, normal_from_rgb(texel));
}

// The world-space normal from the material alone.
vec3 material_normal(Pixel pixel, vec3 normal_tangent) {
    @if NORMALS == none
        return normalize(var_normal) * pixel.facing;
    @elif PROJECTION == uv
        return to_world(pixel, normal_tangent);
    @elif PROJECTION == triplanar || PROJECTION == biplanar
        vec3 n = normalize(var_normal);
        return gradient_resolve(n, projected_gradient(pixel, n)) * pixel.facing;
    @else
        return blended_normal(pixel, normalize(var_normal)) * pixel.facing;
    @end
}

// The world-space normal with all layers of bumps, which are summed as surface gradients.
vec3 layered_normal(Pixel pixel, vec3 normal_tangent) {
    vec3 n = normalize(var_normal);
    vec3 sum = vec3(0.0);
    @if NORMALS != none && PROJECTION == triplanar || NORMALS != none && PROJECTION == biplanar
        sum = projected_gradient(pixel, n);
    @elif NORMALS != none
        sum = gradient_from_normal(n, material_normal(pixel, normal_tangent) * pixel.facing);
    @end
    @if DECAL
        sum += decal_gradient(pixel, n);
    @end
    @if OBJECT_NORMALS
        sum += object_gradient(pixel, n);
    @end
    return gradient_resolve(n, sum) * pixel.facing;
}
