//! Tiling noise, the same on every machine.

use glam::{IVec2, IVec3, Vec2, Vec3};

/// A number from 0 to 1 for a lattice point.
pub fn hash(cell: IVec3, seed: u32) -> f32 {
    let bytes = [cell.x as u32, cell.y as u32, cell.z as u32, seed].map(u32::to_le_bytes);
    (xxhash_rust::xxh3::xxh3_64(bytes.as_flattened()) >> 40) as f32 / (1 << 24) as f32
}

pub fn smoothstep(from: f32, to: f32, x: f32) -> f32 {
    let t = ((x - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// Gradient noise of about -1 to 1 that repeats every `period` cells.
fn gradient(point: Vec3, period: i32, seed: u32) -> f32 {
    let (cell, part) = (point.floor().as_ivec3(), point - point.floor());
    let fade = part * part * part * (part * (part * 6.0 - 15.0) + 10.0);
    let corner = |index: i32| {
        let step = IVec3::new(index & 1, index >> 1 & 1, index >> 2);
        let at = (cell + step).rem_euclid(IVec3::splat(period));
        let slope = Vec3::from_array([0, 1, 2].map(|axis| hash(at, seed * 3 + axis))) * 2.0 - 1.0;
        let weight = (1.0 - step.as_vec3() - fade).abs().element_product();
        weight * slope.dot(part - step.as_vec3())
    };
    (0..8).map(corner).sum::<f32>() * 2.0
}

/// Octaves of noise over a unit cube that tiles, from `cells` across and each half as strong.
pub fn fractal(point: Vec3, cells: i32, octaves: u32, seed: u32) -> f32 {
    let octave =
        |n: u32| gradient(point * (cells << n) as f32, cells << n, seed * 16 + n) / (1 << n) as f32;
    (0..octaves).map(octave).sum()
}

/// One tile of a paving of irregular polygons.
pub struct Cell {
    pub id: IVec3,
    /// From the cell's seed point.
    pub offset: Vec2,
    /// The distance to its border, with the corners rounded.
    pub border: f32,
}

pub fn paving(uv: Vec2, cells: IVec2) -> Cell {
    let home = (uv * cells.as_vec2()).floor().as_ivec2();
    let site = |index: i32| {
        let cell = home + IVec2::new(index % 5 - 2, index / 5 - 2);
        let id = cell.rem_euclid(cells).extend(0);
        let jitter = Vec2::new(hash(id, 901) - 0.5, hash(id, 902) - 0.5) * Vec2::new(0.7, 0.6);
        let stagger = Vec2::new(0.25 + 0.5 * (id.y % 2) as f32, 0.5);
        (id, uv - (cell.as_vec2() + stagger + jitter) / cells.as_vec2())
    };
    let mut sites: Vec<_> = (0..25).map(site).collect();
    sites.sort_by(|a, b| a.1.length().total_cmp(&b.1.length()));
    let (id, offset) = sites[0];
    let distances =
        sites[1..].iter().map(|(_, to)| ((*to + offset) / 2.0).dot((*to - offset).normalize()));
    let border = -distances.map(|distance| (-110.0 * distance).exp()).sum::<f32>().ln() / 110.0;
    Cell { id, offset, border }
}
