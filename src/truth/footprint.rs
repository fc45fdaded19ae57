//! Where a texture is sampled, and how much of it a pixel covers there.

use glam::{DMat2, DVec2, DVec3, Vec2};

/// A pixel's footprint on the surface: the screen-space derivatives that texture filtering needs.
#[derive(Clone, Copy)]
pub struct Footprint {
    /// The change of UV to the next pixel in x and in y.
    pub uv_derivatives: [Vec2; 2],
    /// The change of world position to the next pixel in x and in y.
    pub position_derivatives: [DVec3; 2],
    pub anisotropy: u32,
}

/// The arguments of a texture sample. Without a footprint, it reads mip level 0.
#[derive(Clone, Copy)]
pub struct Lookup {
    pub uv: DVec2,
    pub footprint: Option<Footprint>,
}

impl Lookup {
    /// Applies an affine transform to the UV, and its linear part to the derivatives.
    pub fn transformed(self, matrix: DMat2, translation: DVec2) -> Self {
        let footprint = self.footprint.map(|footprint| Footprint {
            uv_derivatives: footprint.uv_derivatives.map(|step| matrix.as_mat2() * step),
            ..footprint
        });
        Self { uv: matrix * self.uv + translation, footprint }
    }
}
