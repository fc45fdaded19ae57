//! The decal's projector, and the built-in decal.

use std::sync::{Arc, LazyLock};

use glam::{DMat3, DVec3, Vec2, Vec3};

use super::{Camera, Grid, Map, NormalMap, Size, Surface};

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

/// A bowl with a raised rim, and one peak off its centre so that it has no symmetry.
pub fn crater() -> &'static Arc<NormalMap> {
    static CRATER: LazyLock<Arc<NormalMap>> = LazyLock::new(|| {
        let bell = |x: f32| (-x * x).exp();
        let height = |at: Vec2| {
            let peak = at.distance(Vec2::new(0.07, 0.04));
            0.05 * bell((at.length() - 0.3) / 0.07) - 0.08 * bell(at.length() / 0.22)
                + 0.04 * bell(peak / 0.05)
        };
        let grid = Grid::from_fn(Size::new(256, 256), |x, y| {
            let at = (Vec2::new(x as f32, 255.0 - y as f32) + 0.5) / 256.0 - 0.5;
            let [right, up] =
                Vec2::AXES.map(|axis| (height(at + axis * 1e-3) - height(at - axis * 1e-3)) / 2e-3);
            Vec3::new(-right, -up, 1.0).normalize()
        });
        Arc::new(Map::new("crater", grid))
    });
    &CRATER
}
