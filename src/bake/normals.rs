//! Normal maps from heights (Lengyel, equations 7.41 to 7.43), their encodings, and the maps that
//! go with them.

use glam::{Vec3, Vec4};
use rayon::prelude::*;

use super::{compress, mips};
use crate::mode::Normals;
use crate::scene::{Grid, Size, Texture, TextureFormat, Wrap};

/// Central differences. `range_texels` is the height of white over black, in texels.
pub fn from_height(heights: &Grid<u16>, range_texels: f32, wrap: [Wrap; 2]) -> Grid<Vec3> {
    let scale = 0.5 * range_texels / 65535.0;
    let normal = |left: u16, right: u16, above: u16, below: u16| {
        let x = (f32::from(left) - f32::from(right)) * scale;
        let y = (f32::from(below) - f32::from(above)) * scale;
        let z = 1.0 / (x * x + y * y + 1.0).sqrt();
        Vec3::new(x * z, y * z, z)
    };
    Grid::from_rows(heights.size, |y, out| {
        let [above, row, below] = [y - 1, y, y + 1].map(|y| heights.row(y, wrap[1]));
        let inner = out[1..].iter_mut().zip(row.windows(3)).zip(above[1..].iter().zip(&below[1..]));
        for ((out, across), (&above, &below)) in inner {
            *out = normal(across[0], across[2], above, below);
        }
        // The first and the last column have a neighbour that wraps.
        for x in [0, out.len() - 1] {
            let beside = |step| heights.at(x as i64 + step, y, wrap);
            out[x] = normal(beside(-1), beside(1), above[x], below[x]);
        }
    })
}

#[inline]
pub fn unit(vector: Vec3) -> Vec3 {
    vector.normalize_or(Vec3::Z)
}

/// Mip levels 1 and up, as means of unit vectors. A shorter mean indicates more variance.
pub fn coarser_levels(vectors: &Grid<Vec3>) -> Vec<Grid<Vec3>> {
    if vectors.size.area() == 1 {
        return Vec::new();
    }
    mips::chain(mips::halve(vectors, unit, |mean| mean), mips::average)
}

/// A mode that reads no normal map still stores a detail map, as two signed bytes.
pub fn format(encoding: Normals) -> TextureFormat {
    match encoding {
        Normals::Bc5 => TextureFormat::Bc5Snorm,
        Normals::Bc5Unorm => TextureFormat::Bc5Unorm,
        Normals::Rgb8 => TextureFormat::Rgba8Unorm,
        Normals::Dxt5nm => TextureFormat::Bc3Unorm,
        Normals::Rg8 | Normals::Height | Normals::None => TextureFormat::Rg8Snorm,
    }
}

pub fn texture(vectors: &Grid<Vec3>, encoding: Normals) -> Texture {
    let format = format(encoding);
    let (finest, coarser) = rayon::join(
        || encode(vectors, format),
        || coarser_levels(vectors).iter().map(|level| encode(level, format)).collect::<Vec<_>>(),
    );
    Texture::new(format, vectors.size, std::iter::once(finest).chain(coarser).collect())
}

fn signed_byte(value: f32) -> i8 {
    (value * 127.0).round() as i8
}

fn encode(vectors: &Grid<Vec3>, format: TextureFormat) -> Vec<u8> {
    let unsigned = |vector: Vec3| unit(vector) * 0.5 + 0.5;
    match format {
        TextureFormat::Rg8Snorm => {
            let snorm8 = |v: Vec3| unit(v).truncate().to_array().map(|c| signed_byte(c) as u8);
            vectors.map(snorm8).into_bytes()
        }
        TextureFormat::Rgba8Unorm => {
            let unorm8 = |v: Vec3| {
                // A vector of nearly unit length is not renormalized. So one that was read from
                // bytes goes back to the same bytes, and is not rounded twice.
                let is_nearly_unit = (v.length_squared() - 1.0).abs() < 0.02;
                let rgb = if is_nearly_unit { v * 0.5 + 0.5 } else { unsigned(v) };
                (rgb.extend(1.0) * 255.0 + 0.5).as_u8vec4().to_array()
            };
            vectors.map(unorm8).into_bytes()
        }
        TextureFormat::Bc3Unorm => {
            // Red and blue stay constant, which leaves all of the colour block's precision to y.
            compress::blocks(vectors, format, |v| Vec4::new(1.0, unsigned(v).y, 0.0, unsigned(v).x))
        }
        _ => compress::blocks(vectors, format, |v| unsigned(v).extend(1.0)),
    }
}

/// The encoding error of each texel of mip level 0: the angle between the normal that a shader
/// decodes and the original in `vectors`.
pub fn errors_degrees(texture: &Texture, vectors: &Grid<Vec3>) -> Vec<f64> {
    let format = texture.format;
    let width = texture.size.width;
    let with_z = |x: f32, y: f32| Vec3::new(x, y, (1.0 - x * x - y * y).max(0.0).sqrt());
    let mut errors = vec![0.0; vectors.texels.len()];
    // A band is one row of 4x4 blocks.
    let band = 4 * width as usize;
    let bands = texture
        .surface(0, 0)
        .par_chunks(format.bytes(Size::new(width, 4)))
        .zip(vectors.texels.par_chunks(band));
    bands.zip(errors.par_chunks_mut(band)).for_each(|((bytes, vectors), errors)| {
        let decoded =
            compress::decode(format, Size::new(width, vectors.len() as u32 / width), bytes);
        for ((error, texel), &vector) in errors.iter_mut().zip(decoded.texels).zip(vectors) {
            let signed = texel * 2.0 - 1.0;
            let normal = match format {
                TextureFormat::Rgba8Unorm => signed.truncate(),
                TextureFormat::Bc3Unorm => with_z(signed.w, signed.y),
                _ => with_z(signed.x, signed.y),
            };
            *error = degrees_between(normal, vector).into();
        }
    });
    errors
}

/// The square root of Toksvig's variance, (1 - length) / length, for each mip.
pub fn variance(vectors: &Grid<Vec3>) -> Texture {
    let deviation = |mean: Vec3| ((1.0 / mean.length() - 1.0).max(0.0).sqrt() * 255.0 + 0.5) as u8;
    let mut levels = vec![Grid::filled(vectors.size, 0)];
    levels.extend(coarser_levels(vectors).iter().map(|level| level.map(deviation)));
    mips::texture(TextureFormat::R8Unorm, &levels)
}

/// Lengyel's parallax map, normal.z times the signed height. A texel of 1 stands for the larger
/// of `mid` and `1 - mid`, so that at the usual 0.5 it holds normal.z * (2h - 1).
pub fn parallax(heights: &Grid<u16>, normals: &Grid<Vec3>, mid: f32) -> Texture {
    let half_range = mid.max(1.0 - mid);
    let wrap = [Wrap::Clamp; 2];
    let finest = Grid::from_fn(heights.size, |x, y| {
        normals.at(x, y, wrap).z * (f32::from(heights.at(x, y, wrap)) / 65535.0 - mid) / half_range
    });
    let levels = mips::chain(finest, mips::average);
    let levels: Vec<_> = levels.iter().map(|level| level.map(signed_byte)).collect();
    mips::texture(TextureFormat::R8Snorm, &levels)
}

pub fn degrees_between(a: Vec3, b: Vec3) -> f32 {
    let sine = a.cross(b).length();
    let cosine = a.dot(b);
    // Nearly every angle is small, where the Taylor series is as exact as `atan2`, and much faster.
    let tangent = sine / cosine;
    let square = tangent.powi(2);
    let series = tangent * (1.0 - square * (1.0 / 3.0 - square * (1.0 / 5.0 - square / 7.0)));
    let radians = if sine < 0.15 * cosine { series } else { sine.atan2(cosine) };
    radians.to_degrees()
}
