//! Finds the choices of a mode that cannot be combined.

use super::axis::AXES;
use super::{
    Blend, Choice, Displace, Frame, Mode, Normals, Parallax, Pipeline, Projection, Shadow, UvWarp,
};

impl Mode {
    /// Explains the first conflict between this mode's choices. Returns `None` if it is valid.
    pub(crate) fn conflict(&self) -> Option<String> {
        self.conflict_with_displacement()
            .or_else(|| self.conflict_with_normals())
            .or_else(|| self.conflict_with_parallax())
            .or_else(|| self.conflict_with_mapping())
            .or_else(|| self.conflict_with_visibility())
            .or_else(|| self.count_out_of_range())
    }

    fn conflict_with_displacement(&self) -> Option<String> {
        if self.displace == Displace::None || self.parallax == Parallax::None {
            return None;
        }
        let displace = self.displace.name();
        let parallax = self.parallax.name();
        Some(format!(
            "--displace {displace} and --parallax {parallax} would apply the height twice"
        ))
    }

    fn conflict_with_normals(&self) -> Option<String> {
        let normals = self.normals.name();
        if self.approximate_z && !self.normals.rebuilds_z() {
            Some(format!(
                "--approximate-z needs a two-channel map, and --normals {normals} is not one"
            ))
        } else if self.normals == Normals::None && self.blend != Blend::None {
            Some("--blend needs a base normal map, and --normals none uses none".into())
        } else if self.normals == Normals::None && self.specular_aa {
            Some("--specular-aa filters a normal map, and --normals none uses none".into())
        } else {
            None
        }
    }

    fn conflict_with_parallax(&self) -> Option<String> {
        let parallax = self.parallax.name();
        match self.parallax {
            Parallax::Mesh | Parallax::Shell if self.uv_warp != UvWarp::None => Some(format!(
                "--parallax {parallax} does not support --uv-warp, which is per pixel"
            )),
            Parallax::Shell if self.msaa > 1 => Some(
                "--parallax shell traces one ray per pixel, \
                 so --msaa would open cracks between its prisms"
                    .into(),
            ),
            _ => None,
        }
    }

    /// Conflicts with triplanar mapping, biplanar mapping and hex-tiling.
    fn conflict_with_mapping(&self) -> Option<String> {
        let is_projected = self.projection != Projection::Uv;
        let mapping = if is_projected {
            format!("--projection {}", self.projection.name())
        } else if self.hex_tiling {
            "--hex-tiling".into()
        } else {
            return None;
        };
        let needs_one_height = |flag: &str, value: &str| {
            format!("--{flag} {value} follows one height map, and {mapping} blends several UVs")
        };
        if self.parallax != Parallax::None {
            Some(needs_one_height("parallax", self.parallax.name()))
        } else if self.displace != Displace::None {
            Some(needs_one_height("displace", self.displace.name()))
        } else if self.shadow != Shadow::None {
            Some(needs_one_height("shadow", self.shadow.name()))
        } else if is_projected && self.uv_warp != UvWarp::None {
            Some(format!("--uv-warp changes the mesh's UVs, which {mapping} does not use"))
        } else if is_projected && self.frame == Frame::Custom {
            Some(format!("{mapping} uses no tangent frame, so it would not run yours"))
        } else {
            None
        }
    }

    fn conflict_with_visibility(&self) -> Option<String> {
        if self.pipeline == Pipeline::Forward {
            return None;
        }
        let cause = if matches!(self.displace, Displace::Geometry | Displace::Tessellation) {
            format!(
                "fetches triangles from the mesh, \
                 which does not hold those that --displace {} generates",
                self.displace.name()
            )
        } else if self.parallax == Parallax::Shell || self.write_depth {
            let flag = if self.write_depth { "--write-depth" } else { "--parallax shell" };
            format!("resolves depth before shading, but {flag} computes it while shading")
        } else if self.msaa > 1 {
            "stores one primitive ID per pixel, but --msaa needs one per sample".into()
        } else {
            return None;
        };
        Some(format!("--pipeline visibility {cause}"))
    }

    fn count_out_of_range(&self) -> Option<String> {
        AXES.iter().find_map(|axis| {
            let cause = axis.check(axis.value(self)).err()?;
            Some(format!("--{}: {cause}", axis.flag))
        })
    }
}
