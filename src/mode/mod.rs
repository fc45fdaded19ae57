//! The techniques, and a [`Mode`]: one choice of each.

pub(crate) mod axis;
mod choice;
mod conflict;
pub(crate) mod selection;
mod table;

pub use choice::Choice;
pub(crate) use choice::{choices, place_of};
pub(crate) use table::UvSource;
pub use table::{
    Blend, Displace, Normals, Pipeline, Projection, Shading, Shadow, Show, Tangents, UvWarp,
};

// `Frame` and `Parallax`, which `build.rs` writes from the headers in `shaders/lib`.
include!(concat!(env!("OUT_DIR"), "/techniques.rs"));

/// Which of the user's files a mode's `Custom` stands for, and with which values of their macros.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct CustomChoice {
    pub frame: u16,
    pub parallax: u16,
    /// One digit for each macro, whose base is the number of its values.
    pub defines: u32,
}

/// One way to draw a scene. Start from [`Scene::default_mode`](crate::scene::Scene::default_mode).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Mode {
    /// Where the tangent frame comes from.
    pub frame: Frame,
    /// How the normal is stored.
    pub normals: Normals,
    /// How the texture coordinate follows the height map.
    pub parallax: Parallax,
    /// Where vertex tangents come from.
    pub tangents: Tangents,
    /// The stage that moves vertices.
    pub displace: Displace,
    /// The reflection model.
    pub shading: Shading,
    /// How the relief shadows itself.
    pub shadow: Shadow,
    /// How a second normal map joins the first.
    pub blend: Blend,
    /// A change of the coordinates per pixel.
    pub uv_warp: UvWarp,
    /// Rebuild z without a square root.
    pub approximate_z: bool,
    /// Widen highlights by the variance that mips average away.
    pub specular_aa: bool,
    /// Steps of [`Parallax::Iterative`].
    pub iterations: u32,
    /// Layers of the marchers and of [`Shadow::March`]. [`Parallax::Adaptive`] scales its step count by it.
    pub layers: u32,
    /// Samples per pixel.
    pub msaa: u32,
    /// The largest ratio of anisotropic filtering; 1 is off.
    pub anisotropy: u32,
    /// The fragment shader writes the depth of the parallax's hit.
    pub write_depth: bool,
    /// When a pixel is shaded.
    pub pipeline: Pipeline,
    /// The frame, the decoding and the lighting use 16-bit floats where they survive it.
    pub half: bool,
    /// How the maps are laid on the mesh.
    pub projection: Projection,
    /// Hide the maps' repeats by blending three turned and shifted copies.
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
    pub(crate) fn height_user(&self) -> Option<String> {
        let users = [
            (self.parallax != Parallax::None, "parallax", self.parallax.name()),
            (self.displace != Displace::None, "displace", self.displace.name()),
            (self.normals == Normals::Height, "normals", self.normals.name()),
            (self.shadow != Shadow::None, "shadow", self.shadow.name()),
        ];
        users.iter().find(|(uses, ..)| *uses).map(|(_, flag, value)| format!("--{flag} {value}"))
    }

    /// Whether a pixel blends several places of each map, so that no one height lies under it.
    pub(crate) fn blends_several_uvs(&self) -> bool {
        self.projection != Projection::Uv || self.hex_tiling
    }

    /// Whether further bumps are added to the material's.
    pub(crate) fn has_extra_bumps(&self) -> bool {
        self.decal || self.object_normals
    }

    /// A projection needs no frame, and pays for none.
    pub(crate) fn frame_in_use(&self) -> Frame {
        if self.projection == Projection::Uv { self.frame } else { Frame::None }
    }

    pub(crate) fn has_custom_code(&self) -> bool {
        self.frame == Frame::Custom || self.parallax == Parallax::Custom
    }

    /// Whether the relief is real geometry.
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
