// The projection planes of triplanar and biplanar mapping, which do not use the mesh's UVs.

int plane_count() {
    @if PROJECTION == biplanar
        return 2;
    @else
        return 3;
    @end
}

struct Plane {
    // The world-space directions of the normal map's x and y axes.
    mat2x3 axes;
    float weight;
};

Plane plane_of(int index) {
    vec3 n = normalize(var_normal);
    @if PROJECTION == biplanar
        return Plane(triplanar_axes(n, biplanar_planes(n)[index]), biplanar_weights(n)[index]);
    @else
        return Plane(triplanar_axes(n, index), triplanar_weights(n)[index]);
    @end
}

// Replaces the pixel's UV and its derivatives with those of a planar projection.
Pixel on_plane(Pixel pixel, Plane plane) {
    mat2x3 steps = position_steps(pixel) * frame.world_scale;
    vec3 position_world = var_position * frame.world_scale + frame.world_eye;
    vec2 uv = triplanar_uv(position_world, plane.axes, material.plane_tiles);
    pixel.uv = uv + material.plane_offset;
    pixel.duv_dx = triplanar_uv(steps[0], plane.axes, material.plane_tiles);
    pixel.duv_dy = triplanar_uv(steps[1], plane.axes, material.plane_tiles);
    return pixel;
}
