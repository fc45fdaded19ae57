//! The shape of the built-in `terrain`. Its plains reveal texture repetition, and its cliffs reveal
//! texture stretching.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::{Grid, Map, NormalMap, Size};

/// The length of a side. The maps repeat once per unit, as they do with triplanar mapping.
pub const SIDE: f64 = 16.0;
/// The name of its object-space normal map, which is drawn only on request.
pub const GULLIES: &str = "the terrain's gullies";

fn wave(at: DVec2, x: f64, z: f64, phase: f64) -> f64 {
    (at.dot(DVec2::new(x, z)) + phase).sin()
}

fn height(at: DVec2) -> f64 {
    let land = wave(at, 0.52, 0.21, 2.6)
        + 0.8 * wave(at, -0.3, 0.63, 3.9)
        + 0.35 * wave(at, 1.1, 0.9, 0.5)
        - 0.17 * at.y;
    let step = |level: f64| 0.5 + 0.5 * (4.0 * (land - level)).tanh();
    1.5 * step(0.25) + 0.9 * step(1.7) + 0.12 * land
}

/// Furrows that are too fine for the mesh.
fn gullies(at: DVec2) -> f64 {
    let warped = at + 0.35 * DVec2::new(wave(at, 0.9, 1.7, 0.0), wave(at, -1.9, 0.7, 1.0));
    0.05 * wave(warped, 6.1, 2.3, 0.0) + 0.03 * wave(warped, -3.7, 8.9, 2.0)
}

fn normal_of(height: impl Fn(DVec2) -> f64, at: DVec2) -> DVec3 {
    let [x, z] =
        DVec2::AXES.map(|axis| (height(at + axis * 1e-4) - height(at - axis * 1e-4)) / 2e-4);
    DVec3::new(-x, 1.0, -z).normalize()
}

/// `fraction` runs from 0 to 1, along x and z.
pub fn position(fraction: DVec2) -> DVec3 {
    let at = (fraction - 0.5) * SIDE;
    DVec3::new(at.x, height(at), at.y)
}

pub fn normal(position: DVec3) -> DVec3 {
    normal_of(height, position.xz())
}

/// The normals of the land with its gullies, in one image for the whole of it.
pub fn object_map() -> NormalMap {
    let grid = Grid::from_fn(Size::new(512, 512), |x, y| {
        let at = ((DVec2::new(x as f64, y as f64) + 0.5) / 512.0 - 0.5) * SIDE;
        normal_of(|at| height(at) + gullies(at), at).as_vec3()
    });
    Map::new(GULLIES, grid)
}
