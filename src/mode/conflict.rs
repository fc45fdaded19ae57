//! The choices that exclude each other.

use super::axis::AXES;
use super::{
    Blend, Choice, Displace, Frame, Mode, Normals, Parallax, Pipeline, Projection, Shadow, UvWarp,
};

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
        } else if let Some(cause) = self.conflict_with_mapping().or(self.conflict_with_visibility())
        {
            Some(cause)
        } else {
            AXES.iter().find_map(|axis| {
                let cause = axis.check(axis.value(self)).err()?;
                Some(format!("--{}: {cause}", axis.flag))
            })
        }
    }

    fn conflict_with_mapping(&self) -> Option<String> {
        let is_projected = self.projection != Projection::Uv;
        let mapping = match is_projected {
            true => format!("--projection {}", self.projection.name()),
            false if self.hex_tiling => "--hex-tiling".into(),
            false => return None,
        };
        let single = "follows one height map, and";
        Some(if self.parallax != Parallax::None {
            format!("--parallax {} {single} {mapping} blends several", self.parallax.name())
        } else if self.displace != Displace::None {
            format!("--displace {} {single} {mapping} blends several", self.displace.name())
        } else if self.shadow != Shadow::None {
            format!("--shadow {} {single} {mapping} blends several", self.shadow.name())
        } else if is_projected && self.uv_warp != UvWarp::None {
            format!("--uv-warp changes the mesh's coordinates, which {mapping} does not use")
        } else if is_projected && self.frame == Frame::Custom {
            format!("{mapping} uses no tangent frame, so it would not run yours")
        } else {
            return None;
        })
    }

    fn conflict_with_visibility(&self) -> Option<String> {
        let cause = match self.displace {
            _ if self.pipeline == Pipeline::Forward => return None,
            Displace::Geometry | Displace::Tessellation => format!(
                "fetches each triangle from the mesh, which does not hold those of --displace {}",
                self.displace.name()
            ),
            _ if self.parallax == Parallax::Shell || self.write_depth => {
                let flag = if self.write_depth { "--write-depth" } else { "--parallax shell" };
                format!("settles depth before it shades, and {flag} finds it while shading")
            }
            _ if self.msaa > 1 => {
                "keeps one triangle a pixel, and --msaa needs one a sample".into()
            }
            _ => return None,
        };
        Some(format!("--pipeline visibility {cause}"))
    }
}
