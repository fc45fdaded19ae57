//! The rendering techniques, as one enum for each choice, and [`Mode`], which combines them.

pub(crate) mod axis;
mod choice;
mod conflict;
mod name;
pub(crate) mod selection;
mod table;

pub use choice::Choice;
pub(crate) use choice::{choices, index_of};
pub(crate) use table::UvSource;
pub use table::{
    Blend, Displace, Normals, Pipeline, Projection, Shading, Shadow, Show, Tangents, UvWarp,
};

// `Frame` and `Parallax`, which `build.rs` writes from the headers in `shaders/lib`.
include!(concat!(env!("OUT_DIR"), "/techniques.rs"));

/// Which of the user's files a mode's `Custom` variants select, and the values of their macros.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct CustomChoice {
    pub frame: u16,
    pub parallax: u16,
    /// A mixed-radix number with one digit per macro. The digit is the index of the macro's value.
    pub defines: u32,
}

/// A combination of techniques with which to draw a scene.
///
/// Start from [`Scene::default_mode`](crate::scene::Scene::default_mode), which suits the scene's
/// maps, or from [`Mode::default`].
///
/// ```
/// use relievo::mode::{Frame, Mode, Parallax};
///
/// let mut mode = Mode::default();
/// mode.frame = Frame::Derivative;
/// mode.parallax = Parallax::Occlusion;
/// mode.layers = 16;
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Mode {
    /// How the tangent frame (TBN basis) is obtained.
    pub frame: Frame,
    /// The format of the normal map.
    pub normals: Normals,
    /// The parallax mapping technique.
    pub parallax: Parallax,
    /// Where vertex tangents come from.
    pub tangents: Tangents,
    /// The shader stage that displaces vertices by the height map.
    pub displace: Displace,
    /// The reflection model.
    pub shading: Shading,
    /// The self-shadowing technique of the height field.
    pub shadow: Shadow,
    /// How a detail normal map is blended with the base normal map.
    pub blend: Blend,
    /// A distortion of the UVs in the fragment shader.
    pub uv_warp: UvWarp,
    /// Reconstruct the normal's z without a square root.
    pub approximate_z: bool,
    /// Specular antialiasing: widen highlights by the normals' variance, which mipmaps lose.
    pub specular_aa: bool,
    /// The number of steps of [`Parallax::Iterative`].
    pub iterations: u32,
    /// The number of layers of the ray-marching parallax techniques and of [`Shadow::March`].
    /// [`Parallax::Adaptive`] scales its step count by it.
    pub layers: u32,
    /// The number of MSAA samples per pixel.
    pub msaa: u32,
    /// The maximum ratio of anisotropic filtering; 1 is off.
    pub anisotropy: u32,
    /// The fragment shader writes the depth of the parallax hit.
    pub write_depth: bool,
    /// Forward shading, or a visibility buffer.
    pub pipeline: Pipeline,
    /// Use 16-bit floats for the tangent frame, normal decoding and lighting, where they suffice.
    pub half: bool,
    /// How textures are mapped onto the mesh: by its UVs, or by planar projections.
    pub projection: Projection,
    /// Hide texture repetition by blending three rotated and shifted copies.
    pub hex_tiling: bool,
    /// Add the bumps of a projected decal.
    pub decal: bool,
    /// Add the bumps of an object-space normal map.
    pub object_normals: bool,
    pub(crate) custom: CustomChoice,
}

impl Default for Mode {
    fn default() -> Self {
        Self {
            frame: Frame::Vertex,
            normals: Normals::Bc5,
            parallax: Parallax::None,
            tangents: Tangents::File,
            displace: Displace::None,
            shading: Shading::BlinnPhong,
            shadow: Shadow::None,
            blend: Blend::None,
            uv_warp: UvWarp::None,
            approximate_z: false,
            specular_aa: false,
            iterations: 4,
            layers: 32,
            msaa: 1,
            anisotropy: 1,
            write_depth: false,
            pipeline: Pipeline::Forward,
            half: false,
            projection: Projection::Uv,
            hex_tiling: false,
            decal: false,
            object_normals: false,
            custom: CustomChoice::default(),
        }
    }
}

impl Mode {
    /// The flag that makes this mode read a height map, if one does.
    pub(crate) fn flag_needing_heights(&self) -> Option<String> {
        if self.parallax != Parallax::None {
            Some(format!("--parallax {}", self.parallax.name()))
        } else if self.displace != Displace::None {
            Some(format!("--displace {}", self.displace.name()))
        } else if self.normals == Normals::Height {
            Some(format!("--normals {}", self.normals.name()))
        } else if self.shadow != Shadow::None {
            Some(format!("--shadow {}", self.shadow.name()))
        } else {
            None
        }
    }

    /// Whether a pixel blends samples at several UVs, so that it has no single height.
    pub(crate) fn blends_several_uvs(&self) -> bool {
        self.projection != Projection::Uv || self.hex_tiling
    }

    /// Whether further bumps are added to the material's.
    pub(crate) fn has_extra_bumps(&self) -> bool {
        self.decal || self.object_normals
    }

    /// Triplanar and biplanar mapping need no tangent frame, so none is computed for them.
    pub(crate) fn frame_in_use(&self) -> Frame {
        if self.projection == Projection::Uv { self.frame } else { Frame::None }
    }

    pub(crate) fn has_custom_code(&self) -> bool {
        self.frame == Frame::Custom || self.parallax == Parallax::Custom
    }

    /// Whether the height field is drawn as real geometry.
    pub(crate) fn moves_vertices(&self) -> bool {
        self.displace != Displace::None || self.parallax == Parallax::Mesh
    }
}

impl Normals {
    pub(crate) fn rebuilds_z(self) -> bool {
        matches!(self, Self::Bc5 | Self::Bc5Unorm | Self::Rg8 | Self::Dxt5nm)
    }

    pub(crate) fn reads_normal_map(self) -> bool {
        !matches!(self, Self::Height | Self::None)
    }
}
