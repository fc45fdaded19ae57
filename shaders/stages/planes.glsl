// The planes that maps are projected from, where the mesh's coordinates are not used.

int plane_count() {
    @if PROJECTION == biplanar
        return 2;
    @else
        return 3;
    @end
}

struct Plane {
    // Right and up in the image.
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

// The pixel with a plane's coordinates in place of its own.
Pixel on_plane(Pixel pixel, Plane plane) {
    mat2x3 steps = position_steps(pixel) * frame.world_scale;
    vec3 position = var_position * frame.world_scale + frame.world_eye;
    pixel.uv = triplanar_uv(position, plane.axes, material.plane_tiles) + material.plane_offset;
    pixel.duv_dx = triplanar_uv(steps[0], plane.axes, material.plane_tiles);
    pixel.duv_dy = triplanar_uv(steps[1], plane.axes, material.plane_tiles);
    return pixel;
}
