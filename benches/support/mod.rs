//! What the benchmarks share: made-up inputs, and picking parts from the command line.
#![allow(dead_code, reason = "each benchmark uses its own part")]

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use relievo::load::Request;

/// Enough that the geometry stages have work to do, as on a real model.
pub const WALL_TRIANGLES: usize = 2048;

/// Whether this part was named after `--`, or none was.
pub fn wanted(part: &str) -> bool {
    let parts: Vec<_> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-') && !word.contains('.'))
        .collect();
    let wanted = parts.is_empty() || parts.iter().any(|word| word == part);
    if wanted {
        println!("\n## {part}");
    }
    wanted
}

pub fn seconds<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = work();
    (start.elapsed().as_secs_f64(), result)
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The built-in stone, resampled to this side, with fine grain at the new resolution.
pub fn heights(side: u32) -> image::ImageBuffer<image::Luma<u16>, Vec<u16>> {
    let stone = image::load_from_memory(include_bytes!("../../assets/stone_height.png"))
        .unwrap()
        .into_luma16();
    let mut heights =
        image::imageops::resize(&stone, side, side, image::imageops::FilterType::Triangle);
    let mut random = fastrand::Rng::with_seed(1);
    heights.iter_mut().for_each(|height| *height = height.saturating_add(random.u16(..120)));
    heights
}

pub fn write_heights(folder: &Path, side: u32) -> PathBuf {
    let path = folder.join(format!("height-{side}.png"));
    heights(side).save(&path).unwrap();
    path
}

pub fn wall_with(heights: &Path) -> Request {
    let mut request = Request::new("wall");
    (request.height_map, request.triangles) = (Some(heights.to_owned()), Some(WALL_TRIANGLES));
    request
}

/// A rippled sheet of `2 * side * side` triangles, with coordinates and normals.
pub fn write_obj(path: &Path, side: usize) -> std::io::Result<()> {
    let mut file = BufWriter::new(std::fs::File::create(path)?);
    for (x, y) in (0..=side)
        .flat_map(|y| (0..=side).map(move |x| (x as f32 / side as f32, y as f32 / side as f32)))
    {
        writeln!(
            file,
            "v {x:.6} {y:.6} {:.6}\nvt {x:.6} {y:.6}\nvn {:.4} 0 1",
            0.02 * (30.0 * x).sin(),
            -0.6 * (30.0 * x).cos()
        )?;
    }
    for corner in (0..side).flat_map(|y| (1..=side).map(move |x| y * (side + 1) + x)) {
        for [a, b, c] in [
            [corner, corner + 1, corner + side + 2],
            [corner, corner + side + 2, corner + side + 1],
        ] {
            writeln!(file, "f {a}/{a}/{a} {b}/{b}/{b} {c}/{c}/{c}")?;
        }
    }
    file.flush()
}
