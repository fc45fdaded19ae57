//! The enums of a mode, except `Frame` and `Parallax`, which come from the shader files' headers.
//! `build.rs` includes this file too, so it uses nothing but `choice`.

use super::choice::choices;

choices! {
    /// How the tangent-space normal is stored.
    pub Normals {
        Bc5 "bc5" "Signed BC5, one byte per texel; z is reconstructed",
        Bc5Unorm "bc5-unorm" "Unsigned BC5, one byte per texel; z is reconstructed",
        Rg8 "rg8" "Two signed bytes; z is reconstructed",
        Rgb8 "rgb8" "Three unsigned bytes, renormalised",
        Dxt5nm "dxt5nm" "BC3 with x in alpha and y in green; z is reconstructed",
        Height "height" "No normal map: four samples of the height map",
        None "none" "The vertex normal",
    }
}

choices! {
    /// Where vertex tangents come from.
    pub Tangents {
        File "file" "The file's tangents, or MikkTSpace if it has none",
        Lengyel "lengyel" "Averaged triangle tangents, split at mirrored UVs and joined at seams",
        Mikktspace "mikktspace" "The standard that bakers and glTF use",
    }
}

choices! {
    /// The stage that moves vertices by the height map.
    pub Displace {
        None "none" "Vertices stay where they are",
        Vertex "vertex" "The vertex shader moves them along the normal",
        Geometry "geometry" "A geometry shader moves them along the normal",
        Tessellation "tessellation" "Triangles are subdivided to --edge-pixels, and then displaced",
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
        March "march" "Ray march the height map toward each light",
        Horizon "horizon" "Horizon mapping: look up eight baked horizon angles",
        Cone "cone" "Cone step toward each light, with the map of --parallax fast-cone",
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
        None "none" "The mesh's UVs, unchanged",
        Stretch "stretch" "Bands that are alternately compressed and stretched",
        Shear "shear" "Columns are sheared by 45 degrees",
        Swirl "swirl" "Each tile is twisted about its centre",
    }
}

choices! {
    /// Forward shading, or a visibility buffer.
    pub Pipeline {
        Forward "forward" "Forward shading, as each triangle is drawn",
        Visibility "visibility" "Once per pixel, from a visibility buffer of primitive IDs",
    }
}

choices! {
    /// How textures are mapped onto the mesh.
    pub Projection {
        Uv "uv" "By the mesh's UVs",
        Triplanar "triplanar" "Three world-space planes, summed as surface gradients; \
            needs no UVs or tangent frame",
        Biplanar "biplanar" "The two planes that face the surface most directly",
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
        Tangent "tangent" "The normal map's x axis in world space",
        Bitangent "bitangent" "The normal map's y axis in world space",
        Handedness "handedness" "1 (green) for a right-handed TBN basis, -1 (red) if mirrored",
        Uv "uv" "The UV after parallax",
        Texel "texel" "The UV after parallax, in texels of the height map or else the normal map",
        Height "height" "The height at the UV after parallax",
        Shadow "shadow" "The first light's visibility after self-shadowing",
        Steps "steps" "Texture samples per pixel: black 0, red 16, yellow 32, white 64",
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
