//! FLIP: how different two images look to someone who flips between them, from 0 to 1.
//!
//! Source: Andersson, Nilsson, Akenine-Möller, Oskarsson, Åström and Fairchild, FLIP: A
//! Difference Evaluator for Alternating Images, 2020. This is its form for sRGB images.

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

/// The width of the edge and point detectors, from the paper.
const FEATURE_WIDTH_DEG: f32 = 0.082;

/// One term of a contrast sensitivity function, with the paper's names for its parameters.
struct Gaussian {
    a: f32,
    b: f32,
}

const ACHROMATIC_SENSITIVITY: &[Gaussian] = &[Gaussian { a: 1.0, b: 0.0047 }];
const RED_GREEN_SENSITIVITY: &[Gaussian] = &[Gaussian { a: 1.0, b: 0.0053 }];
const BLUE_YELLOW_SENSITIVITY: &[Gaussian] =
    &[Gaussian { a: 34.1, b: 0.04 }, Gaussian { a: 13.5, b: 0.025 }];
/// The largest `b` above, which sets the radius of every blur.
const MAX_B: f32 = 0.04;

/// An image as the eye perceives it.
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

/// Scales the weights so that the positive ones add up to 1, and the negative ones to -1.
fn normalized(weights: Vec<f32>) -> Vec<f32> {
    let total = |sign: f32| weights.iter().map(|weight| (weight * sign).max(0.0)).sum::<f32>();
    weights
        .iter()
        .map(|weight| weight / total(1f32.copysign(*weight)).max(f32::MIN_POSITIVE))
        .collect()
}

fn add_weighted(sums: &mut [f32], values: &[f32], weight: f32) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += value * weight;
    }
}

/// A separable convolution, clamped to the image's edges. The two kernels have the same length.
fn filter(grid: &Grid<f32>, horizontal: &[f32], vertical: &[f32]) -> Grid<f32> {
    let width = grid.size.width as usize;
    let radius = horizontal.len() / 2;
    Grid::from_rows(grid.size, |y, out| {
        let mut padded_row = vec![0.0; width + 2 * radius];
        for (&weight, y) in vertical.iter().zip(y - radius as i64..) {
            add_weighted(&mut padded_row[radius..], grid.row(y, Wrap::Clamp), weight);
        }
        let first = padded_row[radius];
        let last = padded_row[radius + width - 1];
        padded_row[..radius].fill(first);
        padded_row[radius + width..].fill(last);
        for (shift, &weight) in horizontal.iter().enumerate() {
            add_weighted(out, &padded_row[shift..], weight);
        }
    })
}

/// Blurs by a contrast sensitivity function, which is a sum of Gaussians.
fn blur(grid: &Grid<f32>, terms: &[Gaussian]) -> Grid<f32> {
    let radius = (3.0 * (MAX_B / (2.0 * PI * PI)).sqrt() * PIXELS_PER_DEGREE).ceil();
    let mut sum = Grid::filled(grid.size, 0.0);
    let mut total = 0.0;
    for &Gaussian { a, b } in terms {
        let weights = kernel(radius, |offset| {
            (a * (PI / b).sqrt()).sqrt() * (-(PI * offset / PIXELS_PER_DEGREE).powi(2) / b).exp()
        });
        total += weights.iter().sum::<f32>().powi(2);
        let blurred = filter(grid, &weights, &weights);
        for (sum, term) in sum.texels.iter_mut().zip(blurred.texels) {
            *sum += term;
        }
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

/// The HyAB distance, compressed by the paper's exponent.
fn color_distance(a: Vec3, b: Vec3) -> f32 {
    ((a.x - b.x).abs() + (a.y - b.y).hypot(a.z - b.z)).powf(0.7)
}

/// From linear sRGB to XYZ divided by the white point.
fn relative_to_white() -> Mat3 {
    Mat3::from_diagonal((TO_XYZ * Vec3::ONE).recip()) * TO_XYZ
}

/// Blurs each opponent colour channel by the eye's sensitivity to it, and converts to CIELAB.
fn perceived_colors(xyz: &Grid<Vec3>, luminance: &Grid<f32>) -> Grid<Vec3> {
    let achromatic = blur(luminance, ACHROMATIC_SENSITIVITY);
    let red_green = blur(&xyz.map(|xyz| xyz.x - xyz.y), RED_GREEN_SENSITIVITY);
    let blue_yellow = blur(&xyz.map(|xyz| xyz.z - xyz.y), BLUE_YELLOW_SENSITIVITY);
    let to_xyz = relative_to_white();
    let to_rgb = to_xyz.inverse();
    let width = i64::from(xyz.size.width);
    Grid::from_fn(xyz.size, |x, y| {
        let pixel = (y * width + x) as usize;
        let chroma = Vec3::new(red_green.texels[pixel], 0.0, blue_yellow.texels[pixel]);
        let rgb = to_rgb * (chroma + achromatic.texels[pixel]);
        lab(to_xyz * rgb.clamp(Vec3::ZERO, Vec3::ONE))
    })
}

/// The strength of edges in x and of points in y, from a Gaussian's first and second derivatives.
fn feature_strengths(luminance: &Grid<f32>) -> Grid<Vec2> {
    let deviation = 0.5 * FEATURE_WIDTH_DEG * PIXELS_PER_DEGREE;
    let gaussian_times = |polynomial: fn(f32) -> f32| {
        normalized(kernel((3.0 * deviation).ceil(), |offset| {
            polynomial(offset / deviation) * (-0.5 * (offset / deviation).powi(2)).exp()
        }))
    };
    let gaussian = gaussian_times(|_| 1.0);
    let edge_detector = gaussian_times(|t| -t);
    let point_detector = gaussian_times(|t| t * t - 1.0);

    let edges_x = filter(luminance, &edge_detector, &gaussian);
    let edges_y = filter(luminance, &gaussian, &edge_detector);
    let points_x = filter(luminance, &point_detector, &gaussian);
    let points_y = filter(luminance, &gaussian, &point_detector);
    let width = i64::from(luminance.size.width);
    Grid::from_fn(luminance.size, |x, y| {
        let pixel = (y * width + x) as usize;
        let edge = Vec2::new(edges_x.texels[pixel], edges_y.texels[pixel]);
        let point = Vec2::new(points_x.texels[pixel], points_y.texels[pixel]);
        Vec2::new(edge.length(), point.length())
    })
}

/// Large colour differences all look large, so they get only the top twentieth of the scale.
fn compress_color_error(share: f32) -> f32 {
    if share < 0.4 { share / 0.4 * 0.95 } else { 0.95 + (share - 0.4) / 0.6 * 0.05 }
}

impl Perceived {
    pub fn new(image: &Picture<u8>) -> Self {
        let to_xyz = relative_to_white();
        let to_linear = srgb::table();
        let pixels = Grid { size: image.size, texels: image.pixels().to_vec() };
        let xyz = pixels.map(|[r, g, b, _]| {
            to_xyz * Vec3::from([r, g, b].map(|byte| to_linear[usize::from(byte)]))
        });
        let luminance = xyz.map(|xyz| xyz.y);
        Self { colors: perceived_colors(&xyz, &luminance), features: feature_strengths(&luminance) }
    }

    /// FLIP at each pixel. The two images must have the same size.
    pub fn difference(&self, other: &Self) -> Grid<f32> {
        let green = lab(relative_to_white() * Vec3::Y);
        let blue = lab(relative_to_white() * Vec3::Z);
        let max_distance = color_distance(green, blue);
        let width = i64::from(self.colors.size.width);
        Grid::from_fn(self.colors.size, |x, y| {
            let pixel = (y * width + x) as usize;
            let distance = color_distance(self.colors.texels[pixel], other.colors.texels[pixel]);
            let color_error = compress_color_error(distance / max_distance);
            let feature_error =
                (self.features.texels[pixel] - other.features.texels[pixel]).abs().max_element();
            color_error.powf(1.0 - (feature_error / 2f32.sqrt()).sqrt())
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

    /// The expected means are those of NVIDIA's flip-evaluator on the same images.
    #[test]
    fn it_agrees_with_the_authors_program() {
        for (k, expected) in [(1, 0.34248), (5, 0.77507), (0, 0.0)] {
            let mean = pattern(0).difference(&pattern(k)).texels.iter().sum::<f32>() / 2240.0;
            assert!((mean - expected).abs() < 1e-3, "{mean} is not {expected}");
        }
    }
}
