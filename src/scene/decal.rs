//! The decal's projector.

use glam::{DMat3, DVec3};

use super::{Camera, Surface};

/// An orthographic projector in world space. It projects along `-axes.z_axis`, to any depth.
#[derive(Clone, Copy)]
pub struct Projector {
    pub centre: DVec3,
    /// Columns: right and up in the image, and towards the projector.
    pub axes: DMat3,
    pub width: f64,
}

impl Projector {
    /// It starts at the scene's default camera, so the decal is visible in any scene's first view.
    pub fn new(home: &Camera, surface: &Surface) -> Self {
        let view_height = 2.0 * home.eye.distance(home.target) * home.tan_half_fov();
        let angles = surface.decal_turn.as_dvec2().map(f64::to_radians);
        let shift = surface.decal_shift.as_dvec2();
        Self {
            centre: home.target + home.axes() * shift.extend(0.0) * view_height,
            axes: DMat3::from_rotation_y(angles.x)
                * home.axes()
                * DMat3::from_rotation_x(-angles.y),
            width: view_height * f64::from(surface.decal_size),
        }
    }
}
