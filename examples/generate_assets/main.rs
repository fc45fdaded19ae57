//! Writes the built-in materials to `assets/`: `cargo run --release --example generate_assets`.

mod noise;

use std::error::Error;
use std::f32::consts::{PI, TAU};
use std::fs::File;
use std::path::Path;

use glam::{IVec2, IVec3, Vec2, Vec3};
use image::codecs::{jpeg::JpegEncoder, png};
use image::{ImageBuffer, Luma, RgbImage};
use noise::{fractal, hash, paving, smoothstep};
use rayon::prelude::*;

struct Texel {
    /// In sRGB.
    color: Vec3,
    height: f32,
}

fn mortar(point: Vec3, level: f32, color: Vec3) -> Texel {
    let grit = fractal(point, 64, 2, 40);
    let height = level + 0.04 * fractal(point, 12, 2, 41) + 0.012 * grit;
    Texel { color: color * (1.0 + 0.16 * grit + 0.12 * fractal(point, 5, 2, 42)), height }
}

/// The higher of the two, with dirt where they meet.
fn lay(block: Texel, joint: Texel) -> Texel {
    let above = block.height - joint.height;
    let dirt = 0.72 + 0.28 * smoothstep(0.0, 0.14, above.abs());
    let color = joint.color.lerp(block.color, smoothstep(-0.02, 0.04, above)) * dirt;
    Texel { color, height: block.height.max(joint.height) }
}

fn stone(uv: Vec2) -> Texel {
    let point = uv.extend(0.3);
    let bend = Vec2::new(fractal(point, 7, 3, 1), fractal(point, 7, 3, 2)) * 0.009;
    let cell = paving(uv + bend, IVec2::new(6, 8));
    let random = |seed| hash(cell.id, seed);
    let own = uv.extend(random(3));
    let dome = 1.0 - (-(cell.border - 0.001).max(-0.004) / 0.013).exp();
    let tilt = cell.offset.dot(Vec2::new(random(4), random(5)) - 0.5) * 2.0;
    let wear = 0.075 * fractal(own, 14, 4, 6) - 0.09 * fractal(own, 9, 2, 7).abs();
    let height = 0.1 + dome * (0.62 + 0.2 * random(8) + tilt + wear);
    let tint = Vec3::new(0.62, 0.62, 0.61).lerp(Vec3::new(0.76, 0.65, 0.51), random(9));
    let mottle = 0.13 * fractal(own, 18, 4, 10) + 0.07 * fractal(own, 128, 1, 11);
    let color = tint * (0.8 + 0.28 * random(12) + mottle + wear);
    lay(Texel { color, height }, mortar(point, 0.16, Vec3::new(0.47, 0.44, 0.39)))
}

fn brick(uv: Vec2) -> Texel {
    let (point, count) = (uv.extend(0.7), Vec2::new(4.0, 10.0));
    let row = (uv.y * count.y).floor();
    let place = uv * count + Vec2::new(0.5 * (row % 2.0), 0.0);
    let id = IVec3::new(place.x as i32 % 4, row as i32, 0);
    let random = |seed| hash(id, seed);
    let own = uv.extend(random(20));
    let offset = (place.fract() - 0.5) / count;
    let corner = offset.abs() - 0.5 / count + 0.012;
    let outside = corner.max(Vec2::ZERO).length() + corner.max_element().min(0.0);
    let chips = 0.002 * fractal(own, 24, 3, 21) + 0.008 * (fractal(own, 14, 2, 22) - 0.45).max(0.0);
    let bevel = smoothstep(0.0095, -0.001, outside + chips);
    let pits = smoothstep(0.55, 0.95, fractal(own, 56, 2, 23));
    let face =
        0.66 + 0.14 * random(24) + offset.x * (random(25) - 0.5) + 0.035 * fractal(own, 20, 4, 26);
    let height = 0.08 + bevel * (face - 0.07 * pits);
    let tint = Vec3::new(0.56, 0.27, 0.21).lerp(Vec3::new(0.76, 0.44, 0.3), random(27));
    let color = tint * (0.92 + 0.16 * random(28) + 0.11 * fractal(own, 16, 5, 29) - 0.18 * pits);
    lay(Texel { color, height }, mortar(point, 0.22, Vec3::new(0.76, 0.73, 0.67)))
}

fn globe(uv: Vec2) -> Texel {
    let ring = (PI * uv.y).sin();
    let direction =
        Vec3::new(ring * (TAU * uv.x).sin(), (PI * uv.y).cos(), ring * (TAU * uv.x).cos());
    let point = direction * 0.4 + 0.5;
    let land = fractal(point, 4, 6, 53) - 0.04;
    let ridges = (1.0 - fractal(point, 12, 4, 51).abs()).powi(2);
    // The relief fades towards the poles, where the texture is pinched.
    let rise = (0.3 * land.max(0.0) + 0.3 * ridges * smoothstep(0.05, 0.6, land)).min(0.5);
    let sea =
        Vec3::new(0.08, 0.2, 0.42).lerp(Vec3::new(0.17, 0.47, 0.62), smoothstep(-0.3, 0.0, land));
    let dry = smoothstep(-0.1, 0.5, fractal(point, 5, 3, 52));
    let low = Vec3::new(0.3, 0.5, 0.24).lerp(Vec3::new(0.76, 0.68, 0.44), dry);
    let ground = low.lerp(Vec3::new(0.52, 0.45, 0.38), smoothstep(0.12, 0.28, rise));
    let snow =
        smoothstep(0.34, 0.42, rise).max(smoothstep(0.88, 0.9, direction.y.abs() + 0.08 * land));
    let color = sea.lerp(ground, smoothstep(-0.01, 0.01, land)).lerp(Vec3::splat(0.94), snow);
    Texel { color, height: 0.5 + rise * smoothstep(0.0, 0.4, ring) }
}

fn write(
    name: &str,
    width: u32,
    height: u32,
    texel: fn(Vec2) -> Texel,
) -> Result<(), Box<dyn Error>> {
    let size = Vec2::new(width as f32, height as f32);
    let centre = |i: u32| (Vec2::new((i % width) as f32, (i / width) as f32) + 0.5) / size;
    let texels: Vec<_> = (0..width * height).into_par_iter().map(|i| texel(centre(i))).collect();
    let at = |x, y| &texels[(y * width + x) as usize];
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("assets");

    let albedo = RgbImage::from_fn(width, height, |x, y| {
        at(x, y).color.to_array().map(|channel| (channel * 255.0).round() as u8).into()
    });
    let file = File::create(folder.join(format!("{name}_albedo.jpg")))?;
    albedo.write_with_encoder(JpegEncoder::new_with_quality(file, 88))?;

    // Twelve bits are smooth enough, and compress far better than sixteen.
    let heights = ImageBuffer::from_fn(width, height, |x, y| {
        Luma([((at(x, y).height * 4096.0).round() as u16).min(4095) << 4])
    });
    let file = File::create(folder.join(format!("{name}_height.png")))?;
    let (compression, filter) = (png::CompressionType::Best, png::FilterType::Adaptive);
    Ok(heights.write_with_encoder(png::PngEncoder::new_with_quality(file, compression, filter))?)
}

fn main() -> Result<(), Box<dyn Error>> {
    write("stone", 512, 512, stone)?;
    write("brick", 512, 512, brick)?;
    write("globe", 1024, 512, globe)
}
