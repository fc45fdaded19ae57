//! Blends a detail normal map into a base map, with the formulas of `normal_blend.glsl`.

use glam::{Vec2, Vec3};

use super::{mips, normals::unit};
use crate::mode::Blend;
use crate::scene::{Grid, Size, Wrap};

/// Blends two tangent-space normals. `weights` scales the slopes of the base and of the detail.
pub fn vectors(base: Vec3, detail: Vec3, blend: Blend, weights: Vec2) -> Vec3 {
    let scaled =
        |normal: Vec3, weight: f32| (normal.truncate() * weight).extend(normal.z.max(1e-4));
    let base = scaled(base, weights.x);
    let detail = scaled(detail, weights.y);
    unit(match blend {
        Blend::None => base,
        Blend::Slope | Blend::Additive => {
            (base.truncate() * detail.z + detail.truncate() * base.z).extend(base.z * detail.z)
        }
        Blend::Reoriented => {
            let halfway = unit(base) + Vec3::Z;
            let mirrored = detail * Vec3::new(-1.0, -1.0, 1.0);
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
    // Sample the mip level that a GPU would choose. Otherwise a finely tiled detail map aliases.
    let minification =
        |size: Size| (size.as_vec2() * tiles.abs() / base.size.as_vec2()).max_element();
    while detail.size.area() > 1 && minification(detail.size) >= 2.0 {
        detail = mips::average(&detail);
    }
    let wrap = [Wrap::Repeat; 2];
    Grid::from_fn(base.size, |x, y| {
        let uv = base.size.centre_of(x, y);
        let base_normal = unit(base.at(x, y, wrap));
        let detail_normal = unit(detail.sample(uv * tiles, wrap, |vector| vector));
        vectors(base_normal, detail_normal, blend, weights)
    })
}
