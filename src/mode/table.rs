//! The enums of a mode, except `Frame` and `Parallax`, which come from the shader files' headers.
//! `build.rs` includes this file too, so it uses nothing but `choice`.

use super::choice::choices;

choices! {
    /// How the tangent-space normal is stored.
    pub Normals {
        Bc5 "bc5" "Signed BC5, one byte a texel; z is rebuilt",
        Bc5Unorm "bc5-unorm" "Unsigned BC5, one byte a texel; z is rebuilt",
        Rg8 "rg8" "Two signed bytes; z is rebuilt",
        Rgb8 "rgb8" "Three unsigned bytes, renormalised",
        Dxt5nm "dxt5nm" "BC3 with x in alpha and y in green; z is rebuilt",
        Height "height" "No normal map: four reads of the height map",
        None "none" "The vertex normal",
    }
}

choices! {
    /// Where vertex tangents come from.
    pub Tangents {
        File "file" "The file's own, or MikkTSpace where it has none",
        Lengyel "lengyel" "Sums of the triangles' tangents, split at mirrors, joined at seams",
        Mikktspace "mikktspace" "The standard that bakers and glTF use",
    }
}

choices! {
    /// The stage that moves vertices by the height map.
    pub Displace {
        None "none" "Vertices stay where they are",
        Vertex "vertex" "The vertex shader moves them along the normal",
        Geometry "geometry" "A geometry shader moves them along the normal",
        Tessellation "tessellation" "Triangles are cut to --edge-pixels on the screen, and moved",
    }
}

choices! {
    /// The reflection model.
    pub Shading {
        BlinnPhong "blinn-phong" "Highlights from the half vector",
        Phong "phong" "Highlights from the reflected light",
        Ggx "ggx" "Microfacets, with glTF's metal and roughness",
    }
}

choices! {
    /// The self-shadowing technique of the height field.
    pub Shadow {
        None "none" "No self-shadowing",
        March "march" "March through the height map to each light",
        Horizon "horizon" "Look up eight baked horizon angles",
        Cone "cone" "Step to each light through the cones of --parallax fast-cone",
    }
}

choices! {
    /// How a detail normal map is blended with the base normal map.
    pub Blend {
        None "none" "One normal map",
        Slope "slope" "Add the weighted slopes, as if the heights were added",
        Additive "additive" "The same sum without divisions",
        Reoriented "reoriented" "Rotate the detail onto the base normal",
    }
}

choices! {
    /// A distortion of the UVs in the fragment shader. Only derivative tangent frames follow it.
    pub UvWarp {
        None "none" "Coordinates as the mesh gives them",
        Stretch "stretch" "Bands that are squeezed and widened in turn",
        Shear "shear" "Columns lean by 45 degrees",
        Swirl "swirl" "Each tile is twisted about its centre",
    }
}

choices! {
    /// Forward shading, or a visibility buffer.
    pub Pipeline {
        Forward "forward" "As each triangle is drawn",
        Visibility "visibility" "Once, after a pass that draws only the triangles' numbers",
    }
}

choices! {
    /// How textures are mapped onto the mesh.
    pub Projection {
        Uv "uv" "By the mesh's texture coordinates",
        Triplanar "triplanar" "From the world's three planes, added as gradients; \
            needs no coordinates or frame",
        Biplanar "biplanar" "From the two planes that face the surface most",
        TriplanarWhiteout "triplanar-whiteout" "Three planes, with the whiteout blend of normals",
        TriplanarUdn "triplanar-udn" "Three planes, with the UDN blend of normals",
    }
}

choices! {
    /// What an image shows. An EXR holds raw values. A PNG and the window show false colours.
    pub Show {
        Lit "lit" "The shaded surface",
        Albedo "albedo" "The base colour",
        Normal "normal" "The unit shading normal in world space",
        MapNormal "map-normal" "The normal in tangent space, as read from the maps",
        Tangent "tangent" "Where the frame takes the map's x axis",
        Bitangent "bitangent" "Where the frame takes the map's y axis",
        Handedness "handedness" "1 (green) where the frame is right-handed, -1 (red) if mirrored",
        Uv "uv" "The texture coordinate after parallax",
        Texel "texel" "The same in texels of the height map, or else the normal map",
        Height "height" "The height at that coordinate",
        Shadow "shadow" "How much of the first light the relief lets through",
        Steps "steps" "Texture reads per pixel: black 0, red 16, yellow 32, white 64",
    }
}

choices! {
    /// The UVs at which a colour texture is sampled.
    pub(crate) UvSource {
        Absent "absent" "There is no such texture",
        Relief "relief" "Those of the normal and height maps",
        Transformed "transformed" "Those of the normal map, with a texture transform",
        Second "second" "The mesh's second UV set, with a texture transform",
    }
}
