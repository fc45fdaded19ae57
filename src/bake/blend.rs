//! Two normal maps as one, by the formulas of `normal_blend.glsl`.

use glam::{Vec2, Vec3};

use super::{mips, normals::unit};
use crate::mode::Blend;
use crate::scene::{Grid, Wrap};

pub fn vectors(base: Vec3, detail: Vec3, blend: Blend, weights: Vec2) -> Vec3 {
    let scaled =
        |normal: Vec3, weight: f32| (normal.truncate() * weight).extend(normal.z.max(1e-4));
    let (base, detail) = (scaled(base, weights.x), scaled(detail, weights.y));
    unit(match blend {
        Blend::None => base,
        Blend::Slope | Blend::Additive => {
            (base.truncate() * detail.z + detail.truncate() * base.z).extend(base.z * detail.z)
        }
        Blend::Reoriented => {
            let (halfway, mirrored) = (unit(base) + Vec3::Z, detail * Vec3::new(-1.0, -1.0, 1.0));
            halfway * halfway.dot(mirrored) - mirrored * halfway.z
        }
    })
}

/// A map of the base's size, with the detail tiled `tiles` times across it.
pub fn maps(
    base: &Grid<Vec3>,
    detail: &Grid<Vec3>,
    blend: Blend,
    weights: Vec2,
    tiles: f32,
) -> Grid<Vec3> {
    let mut detail = detail.map(unit);
    // Read the mip that a GPU would, or a finely tiled detail aliases.
    while detail.size.area() > 1
        && (detail.size.as_vec2() * tiles.abs() / base.size.as_vec2()).max_element() >= 2.0
    {
        detail = mips::halve(&detail, |vector| vector, |mean| mean);
    }
    let wrap = [Wrap::Repeat; 2];
    Grid::from_fn(base.size, |x, y| {
        let uv = base.size.centre_of(x, y);
        vectors(
            unit(base.at(x, y, wrap)),
            unit(detail.sample(uv * tiles, wrap, |vector| vector)),
            blend,
            weights,
        )
    })
}
