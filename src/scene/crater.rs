//! The built-in decal.

use std::sync::{Arc, LazyLock};

use glam::{Vec2, Vec3};

use super::{Grid, Map, NormalMap, Size};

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
