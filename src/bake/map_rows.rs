// The maps of a material, in the order of their bindings. A row gives a `MapKind`, the sampler that
// a technique's header can name, its line in `bake --map` and in a kit's note, and its entry in the
// disk cache. `bake/maps.rs` and `shader/interface.rs` include this.

maps! {
    /// The base colour, in sRGB.
    Albedo "albedo" albedo_map[1] {
        help: "the base colour",
        format: |_| Format::Rgba8Srgb, filter: Filter::Anisotropic,
        baker: Baker::Color { slot: |material| &material.albedo, is_srgb: true },
    }
    /// The normal map in this encoding, made from the height map if there is none.
    Normal(Normals) "normal" normal_map[1] {
        help: "From the normal map, or else the height map",
        format: normals::format, filter: Filter::Anisotropic, baker: Baker::Normals(Layer::Base),
    }
    /// The signed map of iterative parallax.
    Parallax "parallax" parallax_map[1] {
        help: "The signed map of --parallax iterative",
        format: |_| Format::R8Snorm, filter: Filter::Trilinear,
        baker: Baker::FromHeights(Uses::ScaleAndMid, |field| {
            normals::parallax(&field.map.grid, &field.normals(), field.mid())
        }),
    }
    /// The height, in 16 bits.
    Height "height" height_map[1] {
        help: "The height in 16 bits",
        format: |_| Format::R16Unorm, filter: Filter::AnisotropicForBumps,
        baker: Baker::FromHeights(Uses::Heights, HeightField::texture),
    }
    /// The second normal map, or else the first.
    Detail(Normals) "detail" detail_map[1] {
        help: "the second normal map, baked as the first is",
        format: normals::format, filter: Filter::Anisotropic, baker: Baker::Normals(Layer::Detail),
    }
    /// glTF's roughness in green and metal in blue.
    MetalRough "metal-rough" metal_rough_map[1] {
        help: "glTF's metal and roughness",
        format: |_| Format::Rgba8Unorm, filter: Filter::Anisotropic,
        baker: Baker::Color { slot: |material| &material.metal_rough, is_srgb: false },
    }
    /// The variance that the normal map's mips average away.
    Variance "variance" variance_map[1] {
        help: "What --specular-aa reads",
        format: |_| Format::R8Unorm, filter: Filter::Anisotropic, baker: Baker::FromNormals(normals::variance),
    }
    /// The pyramid of height maxima.
    Pyramid "pyramid" pyramid_map[1] cached by "pyramid.rs" {
        help: "Height maxima for --parallax max-mip",
        format: |_| Format::R16Unorm, filter: Filter::Nearest,
        baker: Baker::FromHeights(Uses::Heights, |field| super::pyramid::texture(&field.map.grid, field.wrap)),
    }
    /// Heights and cones, in four layers.
    Cone "cone" cone_map[4] cached by "cone.rs" {
        help: "Heights and cones for --parallax cone, in 4 layers",
        format: |_| Format::Rg16Unorm, filter: Filter::Bilinear,
        baker: Baker::FromHeights(Uses::Heights, |field| super::cone::texture(&field.map.grid, field.wrap)),
    }
    /// Eight horizon angles, in two layers.
    Horizon "horizon" horizon_map[2] {
        help: "Eight angles for --shadow horizon, in 2 layers",
        format: |_| Format::Rgba8Unorm, filter: Filter::Anisotropic,
        baker: Baker::FromHeights(Uses::Scale, |field| {
            super::horizon::texture(&field.map.grid, field.range_texels(), field.wrap)
        }),
    }
    /// Heights, and one cone for each texel.
    RobustCone "robust-cone" robust_cone_map[1] cached by "robust_cone.rs" {
        help: "Heights and cones for --parallax robust-cone",
        format: |_| Format::Rg16Unorm, filter: Filter::Bilinear,
        baker: Baker::FromHeights(Uses::Heights, |field| super::robust_cone::texture(&field.map.grid, field.wrap)),
    }
    /// Heights and rings, in two layers, with all levels in one image.
    Ring "ring" ring_map[2] {
        help: "Heights and rings for --parallax ring, in 2 layers",
        format: |_| Format::R32Float, filter: Filter::Nearest,
        baker: Baker::FromHeights(Uses::Heights, |field| super::ring::texture(&field.map.grid, field.wrap)),
    }
    /// The decal's normal map in this encoding.
    Decal(Normals) "decal" decal_map[1] {
        help: "the decal's normal map, baked as the material's is",
        format: normals::format, filter: Filter::Anisotropic, baker: Baker::Normals(Layer::Decal),
    }
    /// The object-space normal map, in three unsigned bytes.
    ObjectNormal "object-normal" object_map[1] {
        help: "the object-space normal map, as linear bytes",
        format: |_| Format::Rgba8Unorm, filter: Filter::Anisotropic, baker: Baker::Normals(Layer::Object),
    }
    /// Heights, and the slope of one cone for each texel.
    FastCone "fast-cone" fast_cone_map[1] cached by "fast_cone.rs", "robust_cone.rs" {
        help: "Heights and cones for --parallax fast-cone and --shadow cone",
        format: |_| Format::Rg16Unorm, filter: Filter::Bilinear,
        baker: Baker::FromHeights(Uses::Heights, |field| super::fast_cone::texture(&field.map.grid, field.wrap)),
    }
}
