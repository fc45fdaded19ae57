//! Draws one mode of each family of techniques, and compares it with the ground truth.

use super::{Check, Finding};
use crate::error::Result;
use crate::load::{self, Request};
use crate::measure::accuracy::ErrorMeter;
use crate::measure::options::{Observer, Progress};
use crate::mode::{
    Displace, Frame, Mode, Normals, Parallax, Pipeline, Projection, Shading, Shadow,
};
use crate::render::{Gpu, Renderer};
use crate::scene::{Settings, Size};

/// A close view of a few stones, in which the maps are magnified. Devices differ in how they choose
/// mip levels, and little in how they filter the finest one.
const SIZE: Size = Size::new(192, 128);
const FOV_DEGREES: f64 = 7.0;

// The limits on the mean errors. A right image is several times below each. Parallax that is
// missing, or a normal map that is flipped, is several times above.
const MAX_NORMAL_DEG: f64 = 5.0;
const MAX_UV_TEXELS: f64 = 0.6;
const MAX_FLIP: f64 = 0.08;
const MAX_UNCOVERED_SHARE: f64 = 0.002;

struct Family {
    name: &'static str,
    mode: Mode,
}

fn families() -> Vec<Family> {
    // The ground truth has self-shadows, so every mode that can have them does.
    let flat = Mode { shadow: Shadow::March, ..Mode::default() };
    let base = Mode { parallax: Parallax::Occlusion, ..flat };
    let family = |name, mode| Family { name, mode };
    vec![
        family("vertex tangents and POM", base),
        family("packed tangents", Mode { frame: Frame::Packed, ..base }),
        family("geometry shader tangents", Mode { frame: Frame::Geometry, ..base }),
        family("derivative tangents", Mode { frame: Frame::Derivative, ..base }),
        family("uncompressed normals", Mode { normals: Normals::Rgb8, ..base }),
        family("bump mapping", Mode { normals: Normals::Height, ..base }),
        family("adaptive POM", Mode { parallax: Parallax::Adaptive, ..base }),
        family(
            "cone stepping",
            Mode { parallax: Parallax::FastCone, shadow: Shadow::Cone, ..base },
        ),
        family("ring stepping", Mode { parallax: Parallax::Ring, ..base }),
        family("maximum mipmaps", Mode { parallax: Parallax::MaxMip, ..base }),
        family("horizon shadows", Mode { shadow: Shadow::Horizon, ..base }),
        family("shell mapping", Mode { parallax: Parallax::Shell, ..base }),
        family("tessellation", Mode { displace: Displace::Tessellation, ..flat }),
        family("visibility buffer", Mode { pipeline: Pipeline::Visibility, ..base }),
        family("16-bit floats", Mode { half: true, ..base }),
        family("GGX and written depth", Mode { shading: Shading::Ggx, write_depth: true, ..base }),
        family("triplanar mapping", Mode { projection: Projection::Triplanar, ..Mode::default() }),
        family("hex-tiling and decals", Mode { hex_tiling: true, decal: true, ..Mode::default() }),
    ]
}

struct Studio {
    renderer: Renderer,
    meter: ErrorMeter,
}

impl Studio {
    fn new(gpu: &Gpu) -> Result<Self> {
        // Tessellation can divide an edge only 63 times, so the mesh must be fairly fine.
        let scene = load::scene(&Request { triangles: Some(2048), ..Request::new("wall") })?;
        let mut settings = Settings::new(&scene, SIZE);
        settings.camera.fov_degrees = FOV_DEGREES;
        let renderer = Renderer::new(gpu, scene)?;
        Ok(Self { meter: ErrorMeter::new(&renderer, &settings), renderer })
    }

    fn compare(&mut self, mode: &Mode) -> Result<Finding> {
        let errors = self.meter.errors(&mut self.renderer, mode)?.accuracy;
        let uncovered_share = errors.outline_share.unwrap_or(1.0);
        if uncovered_share > MAX_UNCOVERED_SHARE {
            let detail = format!("{:.1}% of the pixels were not drawn", uncovered_share * 100.0);
            return Ok(Finding { is_good: false, detail });
        }
        if errors.invalid_share > 0.0 {
            let detail = format!("{:.2}% of the pixels are invalid", errors.invalid_share * 100.0);
            return Ok(Finding { is_good: false, detail });
        }

        let flip = self.meter.compare_lit(&mut self.renderer, mode)?.mean_flip();
        let normal_deg = errors.normal_deg.mean;
        let uv_texels = errors.uv_texels.mean;
        Ok(Finding {
            is_good: normal_deg <= MAX_NORMAL_DEG && uv_texels <= MAX_UV_TEXELS && flip <= MAX_FLIP,
            detail: format!("{normal_deg:.2} degrees, {uv_texels:.2} texels, FLIP {flip:.3}"),
        })
    }
}

pub fn checks(gpu: &Gpu, observe: Observer) -> Vec<Check> {
    let mut studio = match Studio::new(gpu) {
        Ok(studio) => studio,
        Err(error) => return vec![Check::new("setting up", Err(error))],
    };
    let families = families();
    let mut checks = Vec::new();
    for Family { name, mode } in &families {
        let done = checks.len() as f64 / families.len() as f64;
        observe(Progress::Step { what: "drawing", done });
        checks.push(Check::new(name, studio.compare(mode)));
    }
    checks
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_image_fails() {
        let mut studio = Studio::new(&Gpu::open_validated(None).unwrap()).unwrap();
        let right = families()[0].mode;
        assert!(studio.compare(&right).unwrap().is_good);
        for wrong in
            [Mode { parallax: Parallax::None, ..right }, Mode { normals: Normals::None, ..right }]
        {
            let finding = studio.compare(&wrong).unwrap();
            assert!(!finding.is_good, "{}: {}", wrong.name(), finding.detail);
        }
    }
}
