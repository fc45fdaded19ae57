//! FLIP: how different two pictures look to someone who flips between them, from 0 to 1.
//!
//! Source: Andersson, Nilsson, Akenine-Möller, Oskarsson, Åström and Fairchild, FLIP: A Difference
//! Evaluator for Alternating Images, 2020. This is its form for sRGB pictures.

use std::f32::consts::PI;

use glam::{Mat3, Vec2, Vec3};

use crate::render::Picture;
use crate::scene::{Grid, Wrap, srgb};

/// The paper's: a 4K screen 0.7 m wide, seen from 0.7 m.
const PIXELS_PER_DEGREE: f32 = 3840.0 * PI / 180.0;
/// From linear sRGB to CIE XYZ.
const TO_XYZ: Mat3 = Mat3::from_cols_array(&[
    0.412_456_4,
    0.212_672_9,
    0.019_333_9,
    0.357_576_1,
    0.715_152_2,
    0.119_192,
    0.180_437_5,
    0.072_175,
    0.950_304_1,
]);

/// A picture as the eye takes it in.
pub struct Perceived {
    /// CIELAB after the eye's blur, with colour scaled by lightness.
    colors: Grid<Vec3>,
    /// The strength of edges and of points.
    features: Grid<Vec2>,
}

/// The weights from `-radius` to `radius`.
fn kernel(radius: f32, weight: impl Fn(f32) -> f32) -> Vec<f32> {
    (-radius as i32..=radius as i32).map(|offset| weight(offset as f32)).collect()
}

/// The positive weights then add up to 1, and the negative to -1.
fn normalized(weights: Vec<f32>) -> Vec<f32> {
    let total = |sign: f32| weights.iter().map(|weight| (weight * sign).max(0.0)).sum::<f32>();
    weights
        .iter()
        .map(|weight| weight / total(1f32.copysign(*weight)).max(f32::MIN_POSITIVE))
        .collect()
}

/// The picture's edges are carried on outwards.
fn filter(grid: &Grid<f32>, across: &[f32], down: &[f32]) -> Grid<f32> {
    let (width, radius) = (grid.size.width as usize, across.len() / 2);
    let add = |out: &mut [f32], row: &[f32], weight: f32| {
        out.iter_mut().zip(row).for_each(|(out, value)| *out += value * weight);
    };
    Grid::from_rows(grid.size, |y, out| {
        let mut row = vec![0.0; width + 2 * radius];
        for (&weight, y) in down.iter().zip(y - radius as i64..) {
            add(&mut row[radius..], grid.row(y, Wrap::Clamp), weight);
        }
        let (first, last) = (row[radius], row[radius + width - 1]);
        row[..radius].fill(first);
        row[radius + width..].fill(last);
        across.iter().enumerate().for_each(|(shift, &weight)| add(out, &row[shift..], weight));
    })
}

/// Blurs by a contrast sensitivity that is a sum of Gaussians, each given by the paper's `a` and `b`.
fn blur(grid: &Grid<f32>, terms: &[[f32; 2]]) -> Grid<f32> {
    let radius = (3.0 * (0.04 / (2.0 * PI * PI)).sqrt() * PIXELS_PER_DEGREE).ceil();
    let (mut sum, mut total) = (Grid::filled(grid.size, 0.0), 0.0);
    for &[a, b] in terms {
        let weights = kernel(radius, |offset| {
            (a * (PI / b).sqrt()).sqrt() * (-(PI * offset / PIXELS_PER_DEGREE).powi(2) / b).exp()
        });
        total += weights.iter().sum::<f32>().powi(2);
        sum.texels
            .iter_mut()
            .zip(filter(grid, &weights, &weights).texels)
            .for_each(|(sum, term)| *sum += term);
    }
    sum.map(|value| value / total)
}

/// CIELAB from XYZ relative to white, with colour scaled by lightness for the Hunt effect.
fn lab(xyz: Vec3) -> Vec3 {
    const KNEE: f32 = 6.0 / 29.0;
    let curved =
        xyz.map(|t| if t > KNEE.powi(3) { t.cbrt() } else { t / (3.0 * KNEE * KNEE) + 4.0 / 29.0 });
    let lightness = 116.0 * curved.y - 16.0;
    Vec3::new(1.0, 5.0 * (curved.x - curved.y), 2.0 * (curved.y - curved.z)) * lightness
}

fn color_distance(a: Vec3, b: Vec3) -> f32 {
    ((a.x - b.x).abs() + (a.y - b.y).hypot(a.z - b.z)).powf(0.7)
}

fn relative_to_white() -> Mat3 {
    Mat3::from_diagonal((TO_XYZ * Vec3::ONE).recip()) * TO_XYZ
}

impl Perceived {
    pub fn new(picture: &Picture<u8>) -> Self {
        let (to_xyz, linear, size) = (relative_to_white(), srgb::table(), picture.size);
        let pixels = Grid { size, texels: picture.pixels().to_vec() };
        let xyz = pixels.map(|[r, g, b, _]| {
            to_xyz * Vec3::from([r, g, b].map(|byte| linear[usize::from(byte)]))
        });
        let luminance = xyz.map(|xyz| xyz.y);
        let grey = blur(&luminance, &[[1.0, 0.0047]]);
        let red = blur(&xyz.map(|xyz| xyz.x - xyz.y), &[[1.0, 0.0053]]);
        let blue = blur(&xyz.map(|xyz| xyz.z - xyz.y), &[[34.1, 0.04], [13.5, 0.025]]);
        let (to_rgb, width) = (to_xyz.inverse(), i64::from(size.width));
        let colors = Grid::from_fn(size, |x, y| {
            let [grey, red, blue] =
                [&grey, &red, &blue].map(|grid| grid.texels[(y * width + x) as usize]);
            lab(to_xyz * (to_rgb * (Vec3::new(red, 0.0, blue) + grey)).clamp(Vec3::ZERO, Vec3::ONE))
        });

        let deviation = 0.5 * 0.082 * PIXELS_PER_DEGREE;
        let shaped = |shape: fn(f32) -> f32| {
            normalized(kernel((3.0 * deviation).ceil(), |offset| {
                shape(offset / deviation) * (-0.5 * (offset / deviation).powi(2)).exp()
            }))
        };
        let smooth = shaped(|_| 1.0);
        let [edges, points] = [shaped(|t| -t), shaped(|t| t * t - 1.0)].map(|detector| {
            [filter(&luminance, &detector, &smooth), filter(&luminance, &smooth, &detector)]
        });
        let features = Grid::from_fn(size, |x, y| {
            let strength = |both: &[Grid<f32>; 2]| {
                Vec2::from([0, 1].map(|axis| both[axis].texels[(y * width + x) as usize])).length()
            };
            Vec2::new(strength(&edges), strength(&points))
        });
        Self { colors, features }
    }

    /// FLIP at each pixel. The two must be of one size.
    pub fn difference(&self, other: &Self) -> Grid<f32> {
        let [green, blue] = [Vec3::Y, Vec3::Z].map(|rgb| lab(relative_to_white() * rgb));
        let (farthest, width) = (color_distance(green, blue), i64::from(self.colors.size.width));
        Grid::from_fn(self.colors.size, |x, y| {
            let pixel = (y * width + x) as usize;
            // Large differences all look large, so they get only the top twentieth of the scale.
            let share =
                color_distance(self.colors.texels[pixel], other.colors.texels[pixel]) / farthest;
            let color =
                if share < 0.4 { share / 0.4 * 0.95 } else { 0.95 + (share - 0.4) / 0.6 * 0.05 };
            let features =
                (self.features.texels[pixel] - other.features.texels[pixel]).abs().max_element();
            color.powf(1.0 - (features / 2f32.sqrt()).sqrt())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::Size;

    fn pattern(k: i64) -> Perceived {
        let grid = Grid::from_fn(Size::new(56, 40), |x, y| {
            let check = if (x + k) / 7 % 2 == y / 5 % 2 { 200 } else { 30 };
            [x * 4 + k * 9, check, x * y + k * k * 20, 255].map(|value| value as u8)
        });
        Perceived::new(&Picture { size: grid.size, channels: grid.texels.into_flattened() })
    }

    /// The expected means are those of NVIDIA's flip-evaluator on the same pictures.
    #[test]
    fn it_agrees_with_the_authors_program() {
        for (k, expected) in [1, 5].into_iter().zip([0.34248, 0.77507]).chain([(0, 0.0)]) {
            let mean = pattern(0).difference(&pattern(k)).texels.iter().sum::<f32>() / 2240.0;
            assert!((mean - expected).abs() < 1e-3, "{mean} is not {expected}");
        }
    }
}
