// The members of the two uniform blocks, in order: the type, the value, and what a kit's note says
// to put there, where {} is the value. A bare name places a parameter of `scene/parameter_rows.rs`;
// those that are not placed follow at the end. `render/uniforms.rs` and `shader/interface.rs` include this.

uniforms! {
    frame(view) {
        view_projection: Mat4 = view.view_projection,
            "Projection times the view's rotation, with no translation: from a position minus the eye to your API's clip space";
        eye: Vec3 = view.eye, "The camera's position, in the space of the vertices";
        position_scale: Float = view.position_scale,
            "1, unless the scene is so small or large that derivatives underflow";
        light_vectors: Lights = view.light_vectors,
            "8 x vec4: the unit direction to a light, or a point light's position minus the eye";
        light_colors: Lights = view.light_colors,
            "8 x vec4: linear colour; a point light's is divided by its distance";
        ambient: Float = view.settings.ambient, "A share of the base colour, such as 0.1";
        wrap: Float = view.settings.wrap, "0 for Lambert";
        time: Float = view.settings.time, "Seconds";
        focal_pixels: Float = view.focal_pixels, "Half the picture's height over the tangent of half its field of view";
        pixel_to_ray: Mat4 = view.pixel_to_ray, "From (gl_FragCoord.xy, 0, 1) to the direction of the pixel's ray";
        world_eye: Vec3 = view.world_eye, "The camera's position in the world";
        world_scale: Float = view.world_scale, "1 / position_scale, if the vertices are in the world's units";
        decal_centre: Vec3 = view.decal.centre.as_vec3(), "The decal's centre minus the eye, times position_scale";
        decal_width: Float = view.decal.width as f32, "Its width, times position_scale";
        decal_right: Vec3 = view.decal.axes.x_axis.as_vec3(), "The unit direction that is right in its image";
        decal_up: Vec3 = view.decal.axes.y_axis.as_vec3(), "And up; right x up points to the projector";
    }
    material(of) {
        base_color: Vec4 = of.material.base_color, "{}";
        albedo_transform: Affine = of.transform(&of.material.albedo), "The rows of an affine map: {}";
        metal_rough_transform: Affine = of.transform(&of.material.metal_rough),
            "The rows of an affine map: {}";
        specular: Vec3 = of.material.specular, "{}";
        shininess: Float = of.material.shininess, "{}";
        normal_scale: Vec2 = of.variant.normal_scale(of.material, of.surface.bump_strength), "{}";
        blend_weights;
        scroll;
        map_size: Vec2 = of.material.relief_size().as_vec2(), "The height map's size in texels: {}";
        t_per_v: Float = -of.normal_aspect(), "Minus the normal map's height over its width";
        inverse_aspect: Float = 1.0 / of.normal_aspect(), "The normal map's width over its height: {}";
        height_aspect: Float = aspect(of.material.relief_size()), "The height map's height over its width: {}";
        metallic: Float = of.material.metallic, "{}";
        roughness: Float = of.material.roughness, "{}";
        alpha_cutoff: Float = of.material.alpha_cutoff.unwrap_or_default(), "{}";
        height_scale;
        height_mid;
        half_range: Float = of.surface.half_range_of(of.material), "{}";
        max_offset;
        detail_scale;
        wobble;
        map_wrap: Vec2 = of.height_wrap(), "For each axis of the height map, 0 repeats, 1 clamps and 2 mirrors: {}";
        edge_pixels;
        hex_turn;
        normal_aspect: Float = of.normal_aspect(), "The normal map's height over its width: {}";
        plane_tiles: Vec2 = of.surface.plane_tiles(of.normal_size()), "Repeats of the maps in one unit of the world, across and down: {}";
        plane_offset: Vec2 = of.surface.uv_offset, "{}";
        plane_stretch: Vec2 = of.surface.plane_stretch(), "Multiplies the slopes of a map that is tiled unevenly: {}";
        decal_aspect: Float = aspect(of.material.decal_map().grid.size), "The decal's height over its width: {}";
        object_transform: Affine = of.object_transform(), "The rows of an affine map to the object-space map's coordinates: {}";
    }
}
