//! The techniques, and a [`Mode`]: one choice of each.

pub(crate) mod axis;
mod choice;
pub(crate) mod selection;
mod table;

pub use choice::Choice;
pub(crate) use choice::{choices, place_of};
pub(crate) use table::UvSource;
pub use table::{Blend, Displace, Normals, Shading, Shadow, Show, Tangents, UvWarp};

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
    /// Layers of the marchers and of [`Shadow::March`].
    pub layers: u32,
    /// Samples per pixel.
    pub msaa: u32,
    /// The largest ratio of anisotropic filtering; 1 is off.
    pub anisotropy: u32,
    /// The fragment shader writes the depth of the parallax's hit.
    pub write_depth: bool,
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
            custom: CustomChoice::default(),
        }
    }
}

impl Mode {
    /// Why these choices make no sense together, if they do not.
    pub(crate) fn conflict(&self) -> Option<String> {
        let normals = self.normals.name();
        if self.displace != Displace::None && self.parallax != Parallax::None {
            let (displace, parallax) = (self.displace.name(), self.parallax.name());
            Some(format!(
                "--displace {displace} and --parallax {parallax} would apply the height twice"
            ))
        } else if self.approximate_z && !self.normals.rebuilds_z() {
            Some(format!(
                "--approximate-z needs a two-channel map, and --normals {normals} is not one"
            ))
        } else if self.normals == Normals::None && self.blend != Blend::None {
            Some("--normals none reads no map that a second could blend with".into())
        } else if self.normals == Normals::None && self.specular_aa {
            Some("--specular-aa filters a normal map, and --normals none reads none".into())
        } else if matches!(self.parallax, Parallax::Mesh | Parallax::Shell)
            && self.uv_warp != UvWarp::None
        {
            Some(format!(
                "--parallax {} cannot follow a --uv-warp made per pixel",
                self.parallax.name()
            ))
        } else if self.parallax == Parallax::Shell && self.msaa > 1 {
            Some("--parallax shell traces one ray a pixel, so --msaa would open cracks between its prisms".into())
        } else {
            axis::AXES.iter().find_map(|axis| {
                let cause = axis.check(axis.value(self)).err()?;
                Some(format!("--{}: {cause}", axis.flag))
            })
        }
    }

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
