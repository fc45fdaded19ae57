//! The table of techniques. Flags, help, the window's panel, shader variants and tests derive
//! from it. `build.rs` includes this file too, so it uses nothing outside its folder.

use super::wiring::{Attributes as A, Varyings as V, Wiring};

/// A closed set of named alternatives.
pub trait Choice: Copy + PartialEq + 'static {
    /// Every alternative, in the order of the table.
    const ALL: &'static [Self];
    /// The name used by flags and result files.
    fn name(self) -> &'static str;
    /// What it is, in one line.
    fn summary(self) -> &'static str;
    /// The alternative with this name.
    fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|choice| choice.name() == name)
    }
}

/// Declares a [`Choice`]. The first row is the default.
macro_rules! choices {
    ($(#[$doc:meta])* $visibility:vis $type:ident {
        $($variant:ident $name:literal $summary:literal,)+
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        $visibility enum $type { $(#[doc = $summary] $variant,)+ }

        impl $crate::mode::Choice for $type {
            const ALL: &'static [Self] = &[$(Self::$variant,)+];
            fn name(self) -> &'static str { match self { $(Self::$variant => $name,)+ } }
            fn summary(self) -> &'static str { match self { $(Self::$variant => $summary,)+ } }
        }

        impl Default for $type {
            fn default() -> Self { <Self as $crate::mode::Choice>::ALL[0] }
        }
    };
}
pub(crate) use choices;

/// A row gives the vertex attributes, the varyings, and the frame whose file shades the pixel.
macro_rules! frames {
    ($($variant:ident $name:literal $summary:literal
        => ($attributes:expr, $varyings:expr, $pixel:ident),)+) => {
        choices! {
            /// Where the tangent frame comes from.
            pub Frame { $($variant $name $summary,)+ }
        }

        impl Frame {
            pub(crate) fn wiring(self) -> Wiring {
                match self {
                    $(Self::$variant => Wiring {
                        frame: self,
                        attributes: $attributes,
                        varyings: $varyings,
                        pixel: Self::$pixel,
                    },)+
                }
            }
        }
    };
}

frames! {
    Vertex "vertex" "Normal and tangent from the vertices, made orthonormal per pixel"
        => (A::Tangent, V::Tangent, Vertex),
    VertexLight "vertex-light" "Light and view moved into tangent space per vertex"
        => (A::Tangent, V::Lights, VertexLight),
    VertexTbn "vertex-tbn" "Three interpolated vectors, used as they are"
        => (A::Bitangent, V::Basis, VertexTbn),
    Geometry "geometry" "A geometry shader solves each triangle and fits the vertex normals"
        => (A::Solved, V::Tangent, Vertex),
    GeometryFlat "geometry-flat" "A geometry shader with the triangle's own normal: faceted"
        => (A::Solved, V::FlatBasis, GeometryFlat),
    DerivativeFull "derivative-full" "Screen derivatives and a 3x3 inverse per pixel"
        => (A::Normal, V::Derivatives, DerivativeFull),
    DerivativeO1 "derivative-o1" "Screen derivatives, no determinant, each axis normalised"
        => (A::Normal, V::Derivatives, DerivativeO1),
    DerivativeO2 "derivative-o2" "Screen derivatives, the inverse cut to two cross products"
        => (A::Normal, V::Derivatives, DerivativeO2),
    DerivativeO3 "derivative-o3" "Screen derivatives with no inverse: wrong under perspective"
        => (A::Normal, V::Derivatives, DerivativeO3),
    Cotangent "cotangent" "Screen derivatives crossed with the normal, over the longer axis"
        => (A::Normal, V::Derivatives, Cotangent),
    Derivative "derivative" "Screen derivatives fused into one cross product: relievo's own"
        => (A::Normal, V::Derivatives, Derivative),
    Mikktspace "mikktspace" "Unnormalised normal and tangent, one normalise: what bakers assume"
        => (A::Tangent, V::Tangent, Mikktspace),
    SurfaceGradient "surface-gradient" "The normal minus a surface gradient: layers add linearly"
        => (A::Tangent, V::Tangent, SurfaceGradient),
    Qtangent "qtangent" "The vertex frame stored as one 16-bit quaternion"
        => (A::Quaternion, V::Tangent, Vertex),
    Packed "packed" "The vertex frame stored in 32 bits"
        => (A::Packed, V::Tangent, Vertex),
    None "none" "No frame, wrong on purpose: the floor for overheads"
        => (A::Normal, V::Normal, None),
    Custom "custom" "Your own function, from --custom-frame"
        => (A::Normal, V::Derivatives, Custom),
}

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
    /// How the texture coordinate follows the height map.
    pub Parallax {
        None "none" "The texture stays flat on the mesh",
        Single "single" "One offset from one height, clamped",
        Iterative "iterative" "A few damped steps through a parallax map",
        Steep "steep" "March in layers and stop below the surface",
        Occlusion "occlusion" "March in layers and interpolate the crossing",
        Relief "relief" "March in layers and bisect the crossing",
        Cone "cone" "Leap through baked cones, then refine: relievo's own",
        MaxMip "max-mip" "Descend a pyramid of height maxima",
        Reference "reference" "The exact first hit, at any cost: the ground truth",
        Mesh "mesh" "No faking: the height field as a finely divided mesh",
        Custom "custom" "Your own function, from --custom-parallax",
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
    /// How the relief shadows itself.
    pub Shadow {
        None "none" "No self-shadowing",
        March "march" "March through the height map to each light",
        Horizon "horizon" "Look up eight baked horizon angles",
    }
}

choices! {
    /// How a second normal map joins the first.
    pub Blend {
        None "none" "One normal map",
        Slope "slope" "Add the weighted slopes, as if the heights were added",
        Additive "additive" "The same sum without divisions",
        Reoriented "reoriented" "Rotate the detail onto the base normal",
    }
}

choices! {
    /// A change of the texture coordinates per pixel, which only derivative frames follow.
    pub UvWarp {
        None "none" "Coordinates as the mesh gives them",
        Stretch "stretch" "Bands that are squeezed and widened in turn",
        Shear "shear" "Columns lean by 45 degrees",
        Swirl "swirl" "Each tile is twisted about its centre",
    }
}

choices! {
    /// What a picture shows. An EXR holds the values; a PNG and the window colour them.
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
    /// Which coordinates a colour texture is read with.
    pub(crate) UvSource {
        Absent "absent" "There is no such texture",
        Relief "relief" "Those of the normal and height maps",
        Transformed "transformed" "The same through an affine map",
        Second "second" "The mesh's second set through an affine map",
    }
}
